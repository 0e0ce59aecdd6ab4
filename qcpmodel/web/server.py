"""The server. It answers only the page that it has served, and only on this machine."""

import asyncio
import json
import mimetypes
import secrets
import socket
import threading
import warnings
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import uvicorn
from starlette.applications import Starlette
from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, PlainTextResponse, Response, StreamingResponse
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import Message as Event, Receive, Scope, Send

from qcpmodel.tasks.design.plans import DEFAULT_SECONDS
from qcpmodel.web import designs, files, squares
from qcpmodel.web.board import LARGEST_ORDER
from qcpmodel.web.work import Message, Work, show_warning

QUESTIONS: dict[str, Callable[..., Iterator[Message]]] = {
    "look": squares.look,
    "why": squares.why,
    "solve": squares.solve,
    "draw": squares.draw,
    "problem_file": squares.problem_file,
    "upload": files.upload,
    "example": files.example,
    "design": designs.design,
}
LARGEST_REQUEST = 12 * 2**20  # bytes: a file of 8 MiB, in base 64
MOST_AT_ONCE = 4
MOST_CONNECTIONS = 64
PATIENCE_SECONDS = 2.0  # for a turn, as work that an edit has cancelled takes a moment to end
SENDING_SECONDS = 10.0
PROGRESS_SECONDS = 0.25
HEADERS = {
    "content-security-policy": "default-src 'self'; img-src data:; frame-ancestors 'none'; base-uri 'none'",
    "cross-origin-resource-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "cache-control": "no-store",
}


class Site:
    def __init__(self, listener: socket.socket, start: Message | None) -> None:
        """`start` is the file that the page opens with, unless it has already seen this `run`."""
        self.listener, port = listener, listener.getsockname()[1]
        self.hosts = [f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")]
        self.opening = {"start": start, "run": secrets.token_hex(8), "largest_order": LARGEST_ORDER}
        self.works, self.turns = dict[str, Work](), asyncio.Semaphore(MOST_AT_ONCE)
        self.app = Starlette(
            routes=[
                Route("/opening", lambda _: JSONResponse(self.opening | {"examples": files.examples()})),
                Route("/ask/{question}/{ticket}", self._ask, methods=["POST"]),
                Route("/stop/{ticket}", self._stop, methods=["POST"]),
                Mount("/", StaticFiles(directory=Path(__file__).with_name("static"), html=True)),
            ]
        )
        limits: dict[str, Any] = {"limit_concurrency": MOST_CONNECTIONS, "timeout_graceful_shutdown": 1}
        config = uvicorn.Config(self, log_level="warning", ws="none", lifespan="off", **limits)
        self.server = uvicorn.Server(config)

    def serve(self) -> None:
        # The system's own list may call these plain text, which no browser runs.
        for kind, ending in ("text/javascript", ".js"), ("text/css", ".css"):
            mimetypes.add_type(kind, ending)
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = show_warning
        self.server.run([self.listener])

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(event: Event) -> None:
            if event["type"] == "http.response.start":
                MutableHeaders(scope=event).update(HEADERS)
            await send(event)

        # Another Host is a name that has been pointed at this machine, and another Origin is another site.
        headers = Headers(scope=scope)
        host, own = headers.get("host"), f"http://{headers.get('host')}"
        is_own = host in self.hosts and headers.get("origin", own) == own
        app = self.app if is_own else PlainTextResponse(f"Open http://{self.hosts[0]}/ instead.", 403)
        await app(scope, receive, send_with_headers)

    async def _ask(self, request: Request) -> Response:
        """The answer has a line of JSON for each message. If the page hangs up, the work is abandoned."""
        question, ticket = request.path_params["question"], request.path_params["ticket"]
        if question not in QUESTIONS:
            raise HTTPException(404)
        try:
            arguments = {**json.loads(await _body(request))}
            work = Work(arguments.pop("seconds", DEFAULT_SECONDS))
            messages = QUESTIONS[question](work, **arguments)
        except (ValueError, TypeError, RecursionError) as error:
            raise HTTPException(400, str(error)) from None
        try:
            await asyncio.wait_for(self.turns.acquire(), PATIENCE_SECONDS)
        except TimeoutError:
            raise HTTPException(429, f"{MOST_AT_ONCE} questions are under way; cancel one") from None
        self.works[ticket] = work
        return _Answer(self._lines(work, self._started(ticket, work, messages)), work)

    def _started(self, ticket: str, work: Work, messages: Iterator[Message]) -> asyncio.Queue[Message]:
        loop, queue = asyncio.get_running_loop(), asyncio.Queue[Message]()

        def deliver(message: Message) -> None:
            queue.put_nowait(message)
            if "end" in message:
                self.works.pop(ticket, None)
                self.turns.release()

        def send(message: Message) -> None:
            with suppress(RuntimeError):  # the server has ended
                loop.call_soon_threadsafe(deliver, message)

        def run() -> None:
            work.run(messages, send)
            send({"end": True})

        threading.Thread(target=run, name="qcpmodel-page", daemon=True).start()
        return queue

    async def _lines(self, work: Work, queue: asyncio.Queue[Message]) -> AsyncIterator[str]:
        message: Message = {}
        while "end" not in message and not self.server.should_exit:
            try:
                message = await asyncio.wait_for(queue.get(), PROGRESS_SECONDS)
            except TimeoutError:
                message = {"progress": work.figures, "elapsed": work.elapsed}
            yield json.dumps(message) + "\n"

    async def _stop(self, request: Request) -> Response:
        if work := self.works.get(request.path_params["ticket"]):
            work.cancel.set()
        return Response(status_code=204)


class _Answer(StreamingResponse):
    def __init__(self, lines: AsyncIterator[str], work: Work) -> None:
        super().__init__(lines, media_type="application/x-ndjson")
        self.work = work

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().__call__(scope, receive, send)
        finally:
            self.work.is_abandoned = True


async def _body(request: Request) -> bytes:
    # A form on another site cannot send this type.
    if request.headers.get("content-type") != "application/json":
        raise HTTPException(415)
    body = bytearray()
    try:
        async with asyncio.timeout(SENDING_SECONDS):
            async for chunk in request.stream():
                body += chunk
                if len(body) > LARGEST_REQUEST:
                    raise HTTPException(413, "the page takes files of up to 8 MiB")
    except (TimeoutError, ClientDisconnect):
        raise HTTPException(408) from None
    return bytes(body)
