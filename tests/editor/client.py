"""As much of the Language Server Protocol as it takes to ask rust-analyzer about one file."""

import json
import subprocess
from pathlib import Path
from typing import Any

Json = Any

# The server answers with one of these if the file or the project changed meanwhile.
CONTENT_MODIFIED, SERVER_CANCELLED = -32801, -32802


class Client:
    def __init__(self, crate: Path) -> None:
        self.server = subprocess.Popen(["rust-analyzer"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.file = crate / "src" / "lib.rs"
        self.document = {"uri": self.file.as_uri()}
        self.requests = self.version = 0
        capabilities = {
            "experimental": {"serverStatusNotification": True},
            "textDocument": {"diagnostic": {}, "hover": {"contentFormat": ["markdown"]}},
        }
        options = {"checkOnSave": False, "cachePriming": {"enable": False}}
        start = {"rootUri": crate.as_uri(), "capabilities": capabilities, "initializationOptions": options}
        self.request("initialize", start)
        self.notify("initialized", {})
        opened = {**self.document, "languageId": "rust", "version": 0, "text": self.file.read_text()}
        self.notify("textDocument/didOpen", {"textDocument": opened})
        while not self.receive().get("params", {}).get("quiescent"):
            pass

    def send(self, message: Json) -> None:
        assert self.server.stdin
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.server.stdin.flush()

    def receive(self) -> Json:
        assert self.server.stdout
        length = None
        while header := self.server.stdout.readline().strip():
            if header.lower().startswith(b"content-length:"):
                length = int(header.split(b":")[1])
        if length is None:
            raise EOFError("rust-analyzer has stopped")
        message = json.loads(self.server.stdout.read(length))
        if "method" in message and "id" in message:
            self.send({"id": message["id"], "result": None})
        return message

    def notify(self, method: str, params: Json) -> None:
        self.send({"method": method, "params": params})

    def request(self, method: str, params: Json) -> Json:
        self.requests += 1
        self.send({"id": self.requests, "method": method, "params": params})
        while "method" in (message := self.receive()) or message["id"] != self.requests:
            pass
        if "error" not in message:
            return message["result"]
        if message["error"]["code"] in (CONTENT_MODIFIED, SERVER_CANCELLED):
            return self.request(method, params)
        raise RuntimeError(f"{method}: {message['error']}")

    def write(self, text: str) -> None:
        self.version += 1
        document = {**self.document, "version": self.version}
        self.notify("textDocument/didChange", {"textDocument": document, "contentChanges": [{"text": text}]})

    def at_cursor(self, method: str, text: str) -> Json:
        """Makes `text` the file, and asks about the place of its `$`."""
        before = text[: text.index("$")].split("\n")
        self.write(text.replace("$", ""))
        position = {"line": len(before) - 1, "character": len(before[-1])}
        return self.request(method, {"textDocument": self.document, "position": position})

    def completions(self, text: str) -> dict[str, str]:
        """Each name that is offered, with its documentation."""
        offered = {}
        for item in (self.at_cursor("textDocument/completion", text) or {}).get("items", []):
            about = item.get("documentation", "")
            offered[item.get("filterText", item["label"])] = about if isinstance(about, str) else about["value"]
        return offered

    def hover(self, text: str) -> str:
        answer = self.at_cursor("textDocument/hover", text)
        return answer["contents"]["value"] if answer else ""

    def diagnostics(self, text: str) -> list[str]:
        self.write(text)
        items = self.request("textDocument/diagnostic", {"textDocument": self.document})["items"]
        return [f"line {item['range']['start']['line'] + 1}: {item['message']}" for item in items]

    def close(self) -> None:
        self.request("shutdown", None)
        self.notify("exit", None)
        self.server.wait()
