"""Runs deploy/nginx.conf on loopback, with only its addresses changed."""

import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from tools.live_server import Server, free_port, running


def _site(port: int, replicas: Sequence[int]) -> str:
    def each(line: re.Match[str]) -> str:
        return " ".join(f"server 127.0.0.1:{replica}{line[1]};" for replica in replicas)

    site = (Path(__file__).parents[1] / "nginx.conf").read_text()
    site = re.sub(r"server isochore:8000(.*);", each, site)
    assert "isochore:" not in site
    assert "listen 8080;" in site
    return site.replace("listen 8080;", f"listen 127.0.0.1:{port};")


@contextmanager
def nginx(replicas: Sequence[int]) -> Iterator[Server]:
    """In front of the servers at these ports."""
    program = shutil.which("nginx", path=os.environ["PATH"] + ":/usr/sbin") or sys.exit("install nginx first")
    site = _site(port := free_port(), replicas)
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)  # started by root, the workers run as another user
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        paths = " ".join(f"{kind}_temp_path {kind};" for kind in kinds)
        configuration = f"daemon off; pid nginx.pid; events {{}} http {{ access_log off; {paths}\n{site} }}"
        Path(folder, "nginx.conf").write_text(configuration)
        with running([program, "-p", folder, "-c", "nginx.conf", "-e", "stderr"], port) as proxy:
            yield proxy
