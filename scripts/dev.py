"""Set up a local environment, then open the window or run the tests. Needs only Python 3.11 or later.

python scripts/dev.py run [FILE] [--run METHODS]
python scripts/dev.py test [pytest's arguments]
python scripts/dev.py check                        formatting, lint, types and import contracts
"""

import ctypes
import hashlib
import importlib.util
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
OLDEST_PYTHON = (3, 11)
EXTRAS = {"run": "", "test": "test", "check": "test,check"}
CHECKS = (("ruff", "check", "."), ("ruff", "format", "--check", "."), ("mypy",), ("lint-imports",))

# The command that installs packages, in the order of the columns below.
MANAGERS = (
    ("apt-get", "install", "-y", "--no-install-recommends"),
    ("dnf", "install", "-y"),
    ("pacman", "-S", "--needed", "--noconfirm"),
    ("zypper", "install", "-y"),
)
FONT = "a font"
FONT_PACKAGES = ("fonts-dejavu-core", "dejavu-sans-fonts", "ttf-dejavu", "dejavu-fonts")
LIBRARIES = {
    "libEGL.so.1": ("libegl1", "libglvnd-egl", "libglvnd", "libglvnd"),
    "libGL.so.1": ("libgl1", "libglvnd-glx", "libglvnd", "libglvnd"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2", "glib2", "libglib-2_0-0"),
    "libgthread-2.0.so.0": ("libglib2.0-0", "glib2", "glib2", "libgthread-2_0-0"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig", "fontconfig", "fontconfig"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs", "dbus", "libdbus-1-3"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon", "libxkbcommon", "libxkbcommon0"),
}
X11_LIBRARIES = {
    "libX11-xcb.so.1": ("libx11-xcb1", "libX11-xcb", "libx11", "libX11-xcb1"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11", "libxkbcommon-x11", "libxkbcommon-x11-0"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor", "xcb-util-cursor", "libxcb-cursor0"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm", "xcb-util-wm", "libxcb-icccm4"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image", "xcb-util-image", "libxcb-image0"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms", "xcb-util-keysyms", "libxcb-keysyms1"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", *["xcb-util-renderutil"] * 2, "libxcb-render-util0"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb", "libxcb", "libxcb-randr0"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb", "libxcb", "libxcb-shape0"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb", "libxcb", "libxcb-sync1"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb", "libxcb", "libxcb-xfixes0"),
}
FONT_FOLDERS = ("/usr/share/fonts", "/usr/local/share/fonts", "~/.local/share/fonts", "~/.fonts")


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def succeeds(*command: object, quiet: bool = False) -> bool:
    """What the command prints goes to standard error, which leaves the output to the program that was asked for."""
    output = subprocess.DEVNULL if quiet else sys.stderr
    try:
        return subprocess.call([str(part) for part in command], stdout=output, stderr=output, cwd=ROOT) == 0
    except OSError:
        return False


def program(name: str) -> Path:
    return ENVIRONMENT / "Scripts" / f"{name}.exe" if sys.platform == "win32" else ENVIRONMENT / "bin" / name


def create_environment() -> None:
    if importlib.util.find_spec("ensurepip") is None:
        version = ".".join(map(str, sys.version_info[:2]))
        sys.exit(
            "This Python can't make an environment, because it lacks ensurepip. On Debian and Ubuntu, run\n"
            f"    sudo apt-get install python{version}-venv\nand try again."
        )
    say(f"Making an environment in {ENVIRONMENT}")
    if not succeeds(sys.executable, "-m", "venv", "--clear", ENVIRONMENT):
        sys.exit(f"Could not make {ENVIRONMENT}; the reason is above.")


def install(extras: str) -> None:
    """Install the project's dependencies, unless this pyproject.toml's are there already."""
    stamp = ENVIRONMENT / "installed.txt"
    if not (stamp.exists() and program("python").exists()) and not succeeds(
        program("python"), "-m", "pip", "--version", quiet=True
    ):
        create_environment()
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    installed = set(stamp.read_text().split()) if stamp.exists() else set()
    wanted = {digest, *filter(None, extras.split(","))}
    if wanted <= installed:
        return
    say("Installing the dependencies. This takes a minute, and only when they have changed.")
    target = f".[{extras}]" if extras else "."
    if not succeeds(program("python"), "-m", "pip", "install", "--disable-pip-version-check", "-e", target):
        sys.exit("Installing failed; pip's reason is above.")
    stamp.write_text("\n".join(sorted(wanted | installed if digest in installed else wanted)))


def loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def has_font() -> bool:
    return any(any(Path(folder).expanduser().rglob("*.[ot]t[fc]")) for folder in FONT_FOLDERS)


def missing_for_qt(window: bool) -> dict[str, tuple[str, ...]]:
    """What Qt needs and this Linux lacks, each with its package's names."""
    needed = LIBRARIES | X11_LIBRARIES if window else LIBRARIES
    missing: dict[str, tuple[str, ...]] = {name: packages for name, packages in needed.items() if not loads(name)}
    return missing if has_font() else missing | {FONT: FONT_PACKAGES}


def install_commands(missing: dict[str, tuple[str, ...]]) -> list[list[str]]:
    for column, manager in enumerate(MANAGERS):
        if shutil.which(manager[0]):
            command = [*manager, *dict.fromkeys(packages[column] for packages in missing.values())]
            return [["apt-get", "update"], command] if manager[0] == "apt-get" else [command]
    return []


def is_root() -> bool:
    return hasattr(os, "geteuid") and os.geteuid() == 0


def provide_for_qt(window: bool) -> None:
    """Install what is missing if that takes no password, or else print the command."""
    if not (missing := missing_for_qt(window)):
        return
    say(f"Qt needs what this system lacks: {', '.join(missing)}.")
    if not (commands := install_commands(missing)):
        say("Install them with the system's package manager if the next step fails.")
        return
    if is_root() or succeeds("sudo", "-n", "true", quiet=True):
        for command in commands:
            succeeds(*([] if is_root() else ["sudo", "-n"]), "env", "DEBIAN_FRONTEND=noninteractive", *command)
        if not (missing := missing_for_qt(window)):
            return
    prefix = [] if is_root() else ["sudo"]
    lines = " && ".join(shlex.join(prefix + command) for command in install_commands(missing))
    sys.exit(f"Run this, and try again:\n    {lines}")


def main(arguments: list[str]) -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"Convexscope needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if not arguments or arguments[0] not in EXTRAS:
        say(__doc__ or "")
        return 0 if arguments in (["-h"], ["--help"]) else 2
    task, *rest = arguments
    if sys.platform == "linux":
        provide_for_qt(window=task == "run" and bool(os.environ.get("DISPLAY")))
    install(EXTRAS[task])
    if task == "check":
        failures = [tool for tool, *options in CHECKS if not succeeds(program(tool), *options)]
        say(f"Failed: {', '.join(failures)}" if failures else "Every check passed.")
        return 1 if failures else 0
    if task == "run":
        return subprocess.call([str(program("python")), str(ROOT / "main.py"), *rest])
    headless = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    return subprocess.call([str(program("python")), "-m", "pytest", *rest], cwd=ROOT, env=headless)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
