"""Takes saved files apart and puts them together again, following docs/saving.md alone."""

import hashlib
import json

import numpy as np


def unpack(content):
    _, header, data = content.split(b"\n", 2)
    return json.loads(header), np.frombuffer(data, "<f8").copy()


def pack(header, numbers, version=1):
    body = json.dumps(header).encode() + b"\n" + numbers.tobytes()
    return f"safestrat {version} {hashlib.sha256(body).hexdigest()}\n".encode() + body
