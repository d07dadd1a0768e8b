"""The SROS2 policy allows what each node really uses, and no more."""
import importlib.util
from fnmatch import fnmatchcase
from xml.etree import ElementTree

import pytest

from edr_ros.support.resources import resource_path

POLICY = ElementTree.parse(resource_path('config/security_policy.xml'))
HAS_TF = importlib.util.find_spec('tf2_msgs') is not None
ONLY_ON_REQUEST = {'/clock', '/casualties/*', '/methods/*', '/fix', '/pose', '/driver/imu',
                   '/tf', '/tf_static'}


def allowed(enclave, kind, verb, profile=1):
    names = POLICY.findall(f'.//enclave[@path="/edr_ros/{enclave}"]//profile[{profile}]'
                           f'/{kind}s[@{verb}]/{kind}')
    return {'/' + name.text.lstrip('/') for name in names}


@pytest.mark.parametrize(('executable', 'parameters'), [
    ('monitor_node', {}), ('triage_node', {}), ('marker_node', {}),
    ('adapter_node', {'casualty_id': 'a', 'preset': 'polar_h10'})])
def test_a_node_has_exactly_the_rights_that_it_uses(ros, executable, parameters):
    ros.start(executable, **parameters)
    ros.wait_for(lambda: executable in ros.node.get_node_names())
    for verb, query in (('publish', ros.node.get_publisher_names_and_types_by_node),
                        ('subscribe', ros.node.get_subscriber_names_and_types_by_node)):
        rights = allowed(executable, 'topic', verb) - ONLY_ON_REQUEST
        rights -= {'/triage/detail'} if verb == 'subscribe' else set()  # only from 0.2.0
        if HAS_TF and (executable, verb) == ('marker_node', 'publish'):
            rights.add('/tf_static')
        ros.wait_for(lambda query=query, rights=rights:
                     rights <= dict(query(executable, '/')).keys())
        ros.spin(0.3)
        assert dict(query(executable, '/')).keys() == rights
    pattern, = allowed(executable, 'service', 'reply')
    services = dict(ros.node.get_service_names_and_types_by_node(executable, '/'))
    assert services
    assert all(fnmatchcase(name, pattern) for name in services)


def test_a_standby_has_the_rights_that_it_uses(ros):
    ros.start('triage_node', standby=True)
    for verb, query, last in (
            ('publish', ros.node.get_publisher_names_and_types_by_node, '/triage/faults'),
            ('subscribe', ros.node.get_subscriber_names_and_types_by_node, '/observations')):
        ros.wait_for(lambda query=query, last=last: 'triage_node' in ros.node.get_node_names()
                     and last in dict(query('triage_node', '/')))
        assert dict(query('triage_node', '/')).keys() <= (
            allowed('triage_node', 'topic', verb) | allowed('triage_node', 'topic', verb, 2))


@pytest.mark.parametrize(('topic', 'sources'), [
    ('/observations', {'responder', 'web_node'}), ('/triage', {'triage_node'}),
    ('/observations/events', {'responder', 'web_node'}), ('/triage/state', {'triage_node'}),
    ('/breathing_rate', {'monitor_node'}),
    ('/ecg', {'adapter_node', 'bluetooth_node', 'patch'})])
def test_who_may_publish(topic, sources):
    enclaves = [each.get('path').rpartition('/')[2] for each in POLICY.iter('enclave')]
    assert {name for name in enclaves if topic in allowed(name, 'topic', 'publish')} == sources
