"""scripts/dev.py, with the commands it would run recorded instead."""

import subprocess
import sys

import pytest

from scripts import dev


@pytest.fixture
def commands(tmp_path, monkeypatch):
    ran = []

    def succeeds(*command, quiet=False):
        words = [str(part) for part in command]
        if quiet:
            return "--version" in words and dev.program("python").exists()
        ran.append(" ".join(words))
        if words[1:3] == ["-m", "venv"]:
            dev.program("python").parent.mkdir(parents=True)
            dev.program("python").touch()
        return True

    (tmp_path / "pyproject.toml").write_text("one")
    monkeypatch.setattr(dev, "ROOT", tmp_path)
    monkeypatch.setattr(dev, "ENVIRONMENT", tmp_path / ".venv")
    monkeypatch.setattr(dev, "succeeds", succeeds)
    return ran


@pytest.fixture
def bare_debian(monkeypatch):
    monkeypatch.setattr(dev, "loads", lambda library: library not in ("libEGL.so.1", "libxcb-cursor.so.0"))
    monkeypatch.setattr(dev, "has_font", lambda: False)
    monkeypatch.setattr(dev.shutil, "which", lambda name: name == "apt-get")


def test_installs_again_only_for_a_new_pyproject_or_extra(commands):
    def installs(extras):
        commands.clear()
        dev.install(extras)
        return sum("pip install" in command for command in commands)

    assert [installs(extras) for extras in ("", "", "test", "", "test")] == [1, 0, 1, 0, 0]
    (dev.ROOT / "pyproject.toml").write_text("two")
    assert [installs(extras) for extras in ("", "test", "test")] == [1, 1, 0]


def test_a_failed_install_is_tried_again(commands, monkeypatch):
    working = dev.succeeds
    monkeypatch.setattr(dev, "succeeds", lambda *command, **k: "install" not in command and working(*command, **k))
    with pytest.raises(SystemExit, match="Installing failed"):
        dev.install("")
    monkeypatch.setattr(dev, "succeeds", working)
    dev.install("")
    assert "pip install" in commands[-1]


def test_a_missing_ensurepip_is_explained(commands, monkeypatch):
    monkeypatch.setattr(dev.importlib.util, "find_spec", lambda name: None)
    with pytest.raises(SystemExit, match=r"apt-get install python3\.\d+-venv"):
        dev.install("")


def test_windows_keeps_programs_in_scripts(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        python = dev.program("python")
    assert python.parts[-2:] == ("Scripts", "python.exe")


def test_without_rights_the_exact_command_is_printed(commands, bare_debian, monkeypatch):
    monkeypatch.setattr(dev, "is_root", lambda: False)
    with pytest.raises(SystemExit, match=r"sudo apt-get install .* libegl1 libxcb-cursor0 fonts-dejavu-core$"):
        dev.provide_for_qt(window=True)
    assert not commands


def test_root_installs_only_what_the_tests_need(commands, bare_debian, monkeypatch):
    monkeypatch.setattr(dev, "is_root", lambda: True)
    monkeypatch.setattr(dev, "loads", lambda library: bool(commands) or ("EGL" not in library and "xcb" not in library))
    monkeypatch.setattr(dev, "has_font", lambda: True)
    dev.provide_for_qt(window=False)
    assert commands[-1].endswith("--no-install-recommends libegl1")


def test_an_unknown_task_shows_the_usage():
    result = subprocess.run([sys.executable, dev.__file__, "fly"], capture_output=True, text=True)
    assert result.returncode == 2
    assert "dev.py run" in result.stderr
