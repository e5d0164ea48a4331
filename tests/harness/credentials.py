"""Throw-away certificates and tokens."""

import secrets
from pathlib import Path

from tests.harness.programs import run


class Certificates:
    """A new authority `ca`, with certificates for a server on loopback and for a client.

    The attributes are paths of PEM files.
    """

    def __init__(self, folder):
        self._folder = Path(folder)
        self.ca, ca_key = self._issue("ca")
        signed = ["-CA", self.ca, "-CAkey", ca_key, "-addext", "basicConstraints=CA:FALSE"]
        self.server_cert, self.server_key = self._issue(
            "server", *signed, "-addext", "subjectAltName=DNS:localhost,IP:127.0.0.1"
        )
        self.client_cert, self.client_key = self._issue("client", *signed)

    def _issue(self, name, *flags):
        cert, key = self._folder / f"{name}.crt", self._folder / f"{name}.key"
        request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -days 2"
        run("openssl", *request.split(), f"-subj=/CN={name}", "-out", cert, "-keyout", key, *flags)
        return cert, key

    def server_flags(self, mutual=False):
        flags = ["--tls-cert", self.server_cert, "--tls-key", self.server_key]
        return [*flags, "--tls-client-ca", self.ca] if mutual else flags


class Tokens:
    """A token for each tenant: `tokens["north"]`. `path` is the server's file of them."""

    def __init__(self, folder, tenants=("north", "south")):
        self._tokens = {tenant: secrets.token_hex(24) for tenant in tenants}
        self.path = Path(folder) / "tokens"
        self.path.touch(mode=0o600)
        self.path.write_text("".join(f"{name} {token}\n" for name, token in self._tokens.items()))

    def __getitem__(self, tenant):
        return self._tokens[tenant]

    def server_flags(self):
        return ["--token-file", self.path]
