"""A clearing house in production mode, run with the documented commands and seen from outside."""

import http.client
import json
import os
import signal
import subprocess
import time
from contextlib import ExitStack, closing, contextmanager, suppress

from portal.embedded.folder import write_whole
from tests.commands import ANA, CRCC, PROJECT, clean_environment, crcc, free_port, wait_until
from tests.house import moment
from tests.servers import debian
from tests.servers.mail import mail_server

WORKERS = ("worker 1", "worker 2")


class Installation:
    def __init__(self, folder, stack):
        self.folder, self.stack, self.port, self.processes = folder, stack, free_port(), {}
        self.redis = debian.Redis(folder)
        self.database = stack.enter_context(debian.postgres(folder / "postgres.log"))
        self.redis.start()
        stack.callback(self.redis.kill)
        smtp, self.mail = stack.enter_context(mail_server())
        self.variables = {
            "DATABASE_URL": self.database,
            "REDIS_URL": self.redis.url,
            "CRCC_SECRET_KEY": "0123456789abcdef" * 4,
            "CRCC_HOSTS": "portal.test",
            "CRCC_TRUSTED_PROXIES": "127.0.0.1",
            "CRCC_SMTP_URL": smtp,
            "DJANGO_SETTINGS_MODULE": "tests.servers.settings",
            "PYTHONPATH": PROJECT,
            "TEST_CLOCK_SHIFT": folder / "shift",
        }

    def open(self, *web_options):
        self.crcc("setup", *ANA)
        script = "from tests.servers.market import open_market; open_market()"
        self.tokens = json.loads(self.crcc("manage", "shell", "--no-imports", "--command", script))
        self._serve("web", "web", f"--bind=127.0.0.1:{self.port}", *web_options)
        for name in WORKERS:
            self._serve(name, "worker")
        self._serve("beat", "beat")
        wait_until(self.health, OSError)

    def _serve(self, name, *arguments):
        with (self.folder / f"{name}.log").open("w") as log:
            process = self.processes[name] = subprocess.Popen(
                [CRCC, "serve", *arguments],
                env=clean_environment(**self.variables),
                cwd=self.folder,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self.stack.callback(process.wait)
        self.stack.callback(self._signal, name, signal.SIGKILL)

    def _signal(self, name, number):
        with suppress(ProcessLookupError):
            os.killpg(self.processes[name].pid, number)

    @contextmanager
    def without(self, *names):
        """The processes are frozen, so that they do nothing and can later be shown to have survived."""
        for name in names:
            self._signal(name, signal.SIGSTOP)
        yield
        for name in names:
            self._signal(name, signal.SIGCONT)

    def crcc(self, *arguments):
        done = crcc(*arguments, **self.variables)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def set_clock(self, day, hour):
        write_whole(self.folder / "shift", str(moment(day, hour).timestamp() - time.time()))

    def run_until(self, day, hour):
        """Only beat wakes the workers."""

        def is_done():
            ended = [name for name, process in self.processes.items() if process.poll() is not None]
            assert not ended, ended
            jobs = self.list("ana", f"jobs/?business_date={day}")
            assert not (failed := [job for job in jobs if job["error"]]), failed
            return jobs and all(job["state"] == "done" for job in jobs if job["due_at"] <= now)

        now = moment(day, hour).isoformat()
        self.set_clock(day, hour)
        wait_until(is_done)

    def request(self, path, who=None, body=None):
        headers = {"Host": "portal.test", "X-Forwarded-Proto": "https", "Accept-Language": "en"}
        if who:
            headers |= {"Authorization": f"Bearer {self.tokens[who]}", "Content-Type": "application/json"}
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)) as connection:
            connection.request("POST" if body else "GET", path, body and json.dumps(body), headers)
            answer = connection.getresponse()
            content = answer.read()
        assert answer.status in (200, 201), content
        return content

    def health(self):
        return json.loads(self.request("/healthz"))

    def api(self, who, path, body=None):
        return json.loads(self.request(f"/api/v1/{path}", who, body))

    def list(self, who, path):
        return self.api(who, path)["results"]

    def subjects(self):
        return [mail["Subject"].strip().removeprefix("[crcc-portal] ") for mail in self.mail]

    def logs(self):
        return {name: (self.folder / f"{name}.log").read_text() for name in self.processes}


@contextmanager
def installed(folder, day, hour, *web_options):
    with ExitStack() as stack:
        house = Installation(folder, stack)
        house.set_clock(day, hour)
        try:
            house.open(*web_options)
            yield house
        finally:  # pytest shows it after a failure
            for name, log in house.logs().items():
                print(name, *(line for line in log.splitlines() if '"INFO"' not in line), sep="\n")
