"""Drives an unmodified third-party Control Room client, one order per line of stdin.

The first line is JSON: library, url, user, secret. Each order gets one line of JSON back,
{"ok": value} or {"error": text}.
"""

import json
import sys


class A360Mcp:
    """Speaks v2 with an API key, and renews a token with under a minute left whenever it is used."""

    def __init__(self, url, user, secret):
        from a360_mcp.auth.auth_manager import AuthManager
        from a360_mcp.utils.config import ServerConfig

        auth = {"username": user, "api_key": secret}
        self.client = AuthManager(ServerConfig(control_room_url=url, auth=auth))

    def sign_in(self):
        return self.client.get_headers()["X-Authorization"]

    # The library has no public call that forces a refresh.
    refresh = sign_in

    def call(self, path):
        return self.client.make_request("POST", path, json={}).status_code

    def log_out(self):
        self.client.logout()


class AutomationAnywhere:
    """Speaks v1 with a password."""

    def __init__(self, url, user, secret):
        from automation_anywhere.base import Base

        self.client = Base(url + "/")
        self.url, self.user, self.secret = url, user, secret

    def sign_in(self):
        checked(self.client.authenticate(self.user, self.secret))
        return self.client.token

    def refresh(self):
        checked(self.client.refresh())
        return self.client.token

    def validate(self):
        return checked(self.client.validate())

    def call(self, path):
        import requests

        return requests.post(self.url + path, headers=self.client.headers, json={}).status_code

    def log_out(self):
        checked(self.client.logout())


def checked(result):
    value, error = result
    if error:
        raise RuntimeError(error)
    return value


def main():
    account = json.loads(sys.stdin.readline())
    libraries = {"a360-mcp": A360Mcp, "automation-anywhere": AutomationAnywhere}
    client = libraries[account.pop("library")](**account)
    for line in sys.stdin:
        order, *arguments = line.split()
        try:
            answer = {"ok": getattr(client, order)(*arguments)}
        except Exception as error:
            answer = {"error": f"{type(error).__name__}: {error}"}
        print(json.dumps(answer), flush=True)


main()
