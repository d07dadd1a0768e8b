import re

from hypothesis import given
from hypothesis import strategies as st

from edr_ros.support.text import printable, spreadsheet_safe, topic_token


def test_escape_codes_are_spelt_out_and_other_scripts_are_kept():
    assert printable('\x1b[2J\n\u202e傷者 é') == '\\x1b[2J\\n\\u202e傷者 é'


def test_a_formula_is_text():
    assert [spreadsheet_safe(text) for text in ('=1+1', ' @x', '\t=1', 'A-1')] == [
        "'=1+1", "' @x", '\\t=1', 'A-1']


@given(st.sets(st.text('aZ0_ /é', min_size=1, max_size=3) | st.text(min_size=1, max_size=128)))
def test_every_id_has_a_topic_name_of_its_own(ids):
    tokens = set(map(topic_token, ids))
    assert len(tokens) == len(ids)
    assert all(re.fullmatch(r'[a-z]\w{1,110}', token, re.ASCII) and '__' not in token
               for token in tokens)
