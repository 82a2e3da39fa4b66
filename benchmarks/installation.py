"""A throw-away installation on loopback, and a user of it, for the benchmarks that open pages."""

import os
import re
import secrets
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

from labuncert.config.environment import kept_apart

ROOT = Path(__file__).resolve().parent.parent
PASSWORD = secrets.token_urlsafe()
_ADD_USERS = """
import sys
from labuncert.cli.database import open_database
open_database()
from django.contrib.auth.hashers import make_password
from labuncert.accounts.models import User
password = make_password(sys.stdin.read())
User.objects.bulk_create(User(username=f"user{n}", role=4, password=password) for n in range(20))
"""


class Installation:
    def __init__(self, folder: Path, database_url: str = "") -> None:
        own = kept_apart(folder) | {"DATABASE_URL": database_url}
        self._where = {"env": os.environ | own, "cwd": ROOT, "text": True}
        subprocess.run([sys.executable, "-c", _ADD_USERS], input=PASSWORD, check=True, **self._where)

    def start(self, *arguments: object, stdout: int = subprocess.DEVNULL) -> subprocess.Popen[str]:
        return subprocess.Popen(
            [sys.executable, "-m", "labuncert", *map(str, arguments)], stdout=stdout, **self._where
        )

    def run(self, *arguments: object) -> None:
        if self.start(*arguments).wait():
            sys.exit(f"labuncert {arguments[0]} failed")

    @contextmanager
    def serving(self) -> Iterator[str]:
        server = self.server = self.start("serve", "--port", 0, stdout=subprocess.PIPE)
        try:
            yield re.search(r"http://[\d.:]+", server.stdout.readline())[0]
        finally:
            server.terminate()
            server.wait()


class Visitor:
    """Signs in, and raises on any answer that is an error."""

    def __init__(self, address: str, number: int = 0, timeout: float = 60) -> None:
        self._address, self._timeout = address, timeout
        self._opener = build_opener(ProxyHandler({}), HTTPCookieProcessor())
        if "Sign out" not in self.send("/sign-in/", username=f"user{number}", password=PASSWORD):
            raise RuntimeError("The sign-in was refused")

    def open(self, path: str, data: bytes | None = None, headers: dict[str, str] | None = None) -> str:
        request = Request(self._address + path, data, headers or {})
        with self._opener.open(request, timeout=self._timeout) as response:
            return response.read().decode()

    def _hidden_fields(self, path: str) -> dict[str, str]:
        """Of the first form in the page's main part."""
        form = self.open(path).partition("<main")[2].partition("</form>")[0]
        return dict(re.findall(r'type="hidden" name="(\w+)" value="([^"]*)', form))

    def send(self, path: str, **fields: object) -> str:
        """Open a form and send it."""
        return self.open(path, urlencode(self._hidden_fields(path) | fields).encode())

    def upload(self, path: str, field: str, file: Path) -> str:
        mark = secrets.token_hex()
        head = f'--{mark}\r\nContent-Disposition: form-data; name="{field}"; filename="{file.name}"\r\n\r\n'
        token = self._hidden_fields(path)["csrfmiddlewaretoken"]
        headers = {"Content-Type": f"multipart/form-data; boundary={mark}", "X-CSRFToken": token}
        return self.open(path, head.encode() + file.read_bytes() + f"\r\n--{mark}--\r\n".encode(), headers)

    def confirm_import(self, number: int) -> None:
        """Confirm an upload of one file, and wait for its job."""
        page = self.send(f"/import/{number}/", file=number, keep="on", confirm="")
        while "<progress" in page:
            time.sleep(1)
            page = self.open(f"/import/{number}/")
        if "The results are stored" not in page:
            sys.exit("The import failed")

    def seconds(self, path: str) -> float:
        start = time.perf_counter()
        self.open(path)
        return time.perf_counter() - start
