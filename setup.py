"""Hand the version and the requirements in settings.ini to setuptools."""
from configparser import ConfigParser

from setuptools import setup

parser = ConfigParser()
with open("settings.ini", encoding="utf-8") as file:
    parser.read_file(file)
settings = parser["DEFAULT"]

setup(
    version=settings["version"],
    install_requires=settings["requirements"].strip().splitlines(),
    extras_require={extra: settings[f"{extra}_requirements"].strip().splitlines()
                    for extra in settings["extras"].split()},
)
