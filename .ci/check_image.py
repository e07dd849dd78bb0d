"""Carry out the Dockerfile with no Docker: in an empty folder, as a user with no privileges.

Each stage has a folder that stands for its file system. Three things differ from a real build:
the base image is this machine's Python, `useradd` is left out, and the service listens on a free
loopback port.
"""

import json
import os
import pwd
import re
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from string import Template
from typing import Any

CHECKOUT = Path(__file__).resolve().parent.parent
IMAGE_PATHS = re.compile(r"(?<![\w/.])/(?=(src|opt/curvecast|data)\b)")
# What lets pip reach the packages; nothing else of this machine's environment gets in.
INHERITED = re.compile(r"PIP_|SSL_|REQUESTS_CA|(HTTPS?|NO)_PROXY|OPENBLAS_(?!NUM)", re.IGNORECASE)


class Image:
    def __init__(self, folder: Path) -> None:
        self.root, self.earlier, self.home = folder / "root", folder / "earlier", folder / "home"
        self.found: dict[str, str] = {}
        self.user: dict[str, Any] = {}
        python = Path(sys.executable).resolve()
        if os.geteuid() == 0:
            nobody = pwd.getpwnam("nobody")
            self.user = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
            python = Path("/usr/bin/python3")  # Root's own may be out of others' reach.
        folder.chmod(0o755)
        self.make(self.home)
        (self.home / "python").symlink_to(python)

    def build(self) -> None:
        text = (CHECKOUT / "Dockerfile").read_text().replace("\\\n", " ")
        for word, rest in re.findall(r"^([A-Z]+) +(.*)", text, re.MULTILINE):
            print(word, " ".join(rest.split()), flush=True)
            self.follow(word, IMAGE_PATHS.sub(f"{self.root}/", rest))
        shutil.rmtree(self.earlier)

    def follow(self, word: str, rest: str) -> None:
        match word:
            case "FROM":
                if self.root.exists():
                    self.root.rename(self.earlier)
                self.workdir = self.make(self.root)
                self.env = {
                    name: text for name, text in os.environ.items() if INHERITED.match(name)
                }
                self.env |= {"PATH": f"{self.home}:/usr/bin:/bin", "HOME": str(self.home)}
            case "ENV":
                self.env |= dict(p.split("=") for p in Template(rest).substitute(self.env).split())
            case "WORKDIR":
                self.workdir = self.make(Path(rest))
            case "VOLUME":
                self.make(Path(rest))
            case "COPY":
                self.copy(*rest.split())
            case "RUN" if not rest.startswith("useradd"):
                assert self.start(["sh", "-c", rest]).wait() == 0
            case "RUN" | "USER" | "EXPOSE" | "HEALTHCHECK" | "CMD":
                self.found[word] = rest
            case _:
                raise SystemExit(f"This check does not know the instruction {word}.")

    def copy(self, *words: str) -> None:
        *sources, target = words
        if sources[0].startswith("--from="):
            os.renames(self.earlier / Path(sources[1]).relative_to(self.root), target)
            # As in the image, the service cannot write to its own installation.
            subprocess.run(["chmod", "-R", "a-w", target], check=True)
            return
        for source in sources:
            assert f"!{source}" in (CHECKOUT / ".dockerignore").read_text().split(), source
            if (CHECKOUT / source).is_dir():
                leave_out = shutil.ignore_patterns("__pycache__")
                shutil.copytree(CHECKOUT / source, self.workdir / target, ignore=leave_out)
            else:
                shutil.copy(CHECKOUT / source, self.workdir / target)

    def make(self, folder: Path) -> Path:
        folder.mkdir()
        if self.user:
            os.chown(folder, self.user["user"], self.user["group"])
        return folder

    def start(self, command: list[str], **options: Any) -> subprocess.Popen[bytes]:
        return subprocess.Popen(command, cwd=self.workdir, env=self.env, **self.user, **options)


def use(image: Image) -> None:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = str(probe.getsockname()[1])
    serve, health = (
        json.loads(text[text.index("[") :].replace("0.0.0.0", "127.0.0.1").replace("8000", port))
        for text in (image.found["CMD"], image.found["HEALTHCHECK"])
    )
    assert image.found["USER"] not in ("0", "root")
    key = image.env["CURVECAST_API_KEYS"] = secrets.token_hex(16)
    service = image.start([*serve, "--demo"])
    try:
        deadline = time.monotonic() + 300
        while image.start(health, stderr=subprocess.DEVNULL).wait():
            assert service.poll() is None, "the service has ended"
            assert time.monotonic() < deadline, "the health check does not pass"
            time.sleep(1)
        check = ["bash", CHECKOUT / ".ci" / "check-service", port]
        subprocess.run(check, env=os.environ | {"KEY": key}, check=True)
    finally:
        service.terminate()
        code = service.wait()
    assert code == 0
    assert (image.root / "data" / "curvecast.db").exists()
    assert list(image.root.rglob("*.compiled")), "no function was compiled ahead"
    assert not list(image.home.rglob("*.compiled")), "a function was compiled at the start"
    assert image.start(["python", "-c", "import fdasrsf, curvecast_client"]).wait() == 0
    size = sum(path.lstat().st_size for path in (image.root / "opt").rglob("*"))
    print(f"The image's commands work; its installation takes {size / 1e6:.0f} MB.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="curvecast-image-") as name:
        built = Image(Path(name))
        built.build()
        use(built)
