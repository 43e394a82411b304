"""A custom connector as Kianda's manual describes one. Takes the secret key, and prints its port."""

import base64
import hashlib
import hmac
import json
import os
import sys
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from cryptography.hazmat.primitives import padding
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

KEY = base64.b64decode(sys.argv[1])
ROWS = {
    "Countries": [{"countryName": "Norway", "ISOCode": 578}, {"countryName": "Austria", "ISOCode": 40}],
    "Cities": [
        {"cityName": "Tromsø", "countryName": "Norway"},
        {"cityName": "Graz", "countryName": "Austria"},
        {"cityName": "Linz", "countryName": "Austria"},
    ],
}
valid_tokens = set()


def text(raw):
    return base64.b64encode(raw).decode()


def open_bag(request):
    cipher = Cipher(algorithms.AES(KEY), modes.CBC(base64.b64decode(request["iv"]))).decryptor()
    padded = cipher.update(base64.b64decode(request["encryptedSettingsPropertyBag"])) + cipher.finalize()
    unpadder = padding.PKCS7(128).unpadder()
    return json.loads(unpadder.update(padded) + unpadder.finalize())


def seal_bag(settings):
    iv = os.urandom(16)
    padder = padding.PKCS7(128).padder()
    padded = padder.update(json.dumps(settings).encode()) + padder.finalize()
    cipher = Cipher(algorithms.AES(KEY), modes.CBC(iv)).encryptor()
    return {"iv": text(iv), "encryptedSettingsPropertyBag": text(cipher.update(padded) + cipher.finalize())}


def issue_token(settings):
    settings["accessToken"] = os.urandom(8).hex()
    valid_tokens.add(settings["accessToken"])


def test(settings, _):
    if settings.get("accessCode") != "sésame":
        return {"success": False, "message": f"The code {settings.get('accessCode')} is not known"}
    issue_token(settings)
    return {"success": True, "message": "Signed in"}


def metadata(settings, _):
    if settings.get("accessToken") not in valid_tokens:
        return {"success": False, "message": "Not signed in"}
    nodes = []
    for name, rows in ROWS.items():
        fields = [{"name": field, "text": field.title(), "type": "string", "desc": ""} for field in rows[0]]
        nodes.append({"text": name, "name": name.lower(), "type": "STRUCTURE", "nodes": fields, "fields": fields})
    # The manual's own tree has an object with no name, and with only `nodes`.
    del nodes[0]["name"], nodes[0]["fields"], nodes[0]["type"]
    return {"success": True, "items": [{"text": "Places", "name": "places", "selectable": False, "nodes": nodes}]}


def query(settings, asked):
    if settings.get("accessToken") not in valid_tokens:
        return {"success": False, "message": "The token is stale"}
    if not asked.get("filter"):
        valid_tokens.remove(settings["accessToken"])
        issue_token(settings)
    rows = [row for row in ROWS[asked["info"]["text"]] if asked.get("filter") in (None, row["countryName"])]
    return {"success": True, "items": rows[: asked["rowLimit"]]}


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        function = {"test": test, "metadata": metadata, "query": query}[self.path.split("/")[-1]]
        try:
            settings = open_bag(request)
            result = function(settings, request["query"])
            signature = hmac.new(KEY, request["requestId"].encode(), hashlib.sha256).digest()
            response = {"requestId": None, "signature": text(signature), "queryResult": result, **seal_bag(settings)}
        except ValueError:
            response = {"signature": "", "queryResult": {"success": False, "message": "The bag cannot be read"}}
        body = json.dumps(response).encode()
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
print(server.server_port, flush=True)
server.serve_forever()
