"""`qcpmodel serve` as a process, and a client that asks as the page does."""

import base64
import http.client
import json
import secrets
from contextlib import closing, contextmanager
from urllib.parse import urlsplit

from processes import start


class Server:
    def __init__(self, process):
        self.process, self.url = process, process.stdout.readline().strip()
        self.port = urlsplit(self.url).port

    def request(self, path, body=None, headers=()):
        """The response, with its connection: closing both hangs up."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        headers = {"Content-Type": "application/json", **dict(headers)}
        connection.request("GET" if body is None else "POST", path, body, headers)
        return connection, connection.getresponse()

    def status(self, *arguments):
        connection, response = self.request(*arguments)
        with closing(connection):
            return response.status

    def begin(self, question, ticket=None, **data):
        return self.request(f"/ask/{question}/{ticket or secrets.token_hex(4)}", json.dumps(data))

    def ask(self, question, **data):
        connection, response = self.begin(question, **data)
        with closing(connection):
            return merged(response)

    def upload(self, content, name="file"):
        content = content if isinstance(content, bytes) else content.encode()
        return self.ask("upload", name=name, data=base64.b64encode(content).decode())


def merged(response):
    assert response.status == 200
    return {key: value for line in response for key, value in json.loads(line).items()}


@contextmanager
def serving(*arguments, **options):
    with start("serve", "--port", 0, *arguments, **options) as process:
        try:
            yield Server(process)
        finally:
            process.terminate()
            complaints = process.communicate(timeout=30)[1]
    assert "Traceback" not in complaints, complaints
