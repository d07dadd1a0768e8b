"""The library and the `edr` command, for pip. A ROS build uses CMakeLists.txt instead."""
from pathlib import Path
from xml.etree import ElementTree

from setuptools import find_packages, setup

HERE = Path(__file__).parent
MANIFEST = ElementTree.parse(HERE / 'package.xml')
SHARED_FOLDERS = {'edr_ros.share.msg': 'msg', 'edr_ros.share.config': 'config'}

setup(
    name='edr_ros',
    version=MANIFEST.findtext('version'),
    description=MANIFEST.findtext('description'),
    long_description=(HERE / 'README.md').read_text(encoding='utf-8'),
    long_description_content_type='text/markdown',
    license=MANIFEST.findtext('license'),
    python_requires='>=3.10',
    packages=[*find_packages(include=['edr_ros', 'edr_ros.*']), *SHARED_FOLDERS],
    package_dir=SHARED_FOLDERS,
    package_data={'': ['*.css', '*.msg', '*.npz', '*.yaml', 'py.typed', 'page/*']},
    # What `edr` needs to read every format and run every method. A robot needs only the first
    # three: the others are imported when they are used.
    install_requires=(HERE / 'requirements' / 'library.txt').read_text().splitlines(),
    extras_require={'gui': (HERE / 'requirements' / 'gui.txt').read_text().splitlines()},
    entry_points={'console_scripts': ['edr = edr_ros.cli.main:main']},
)
