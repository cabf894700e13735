"""The site's own certificate authority, and the servers' certificates that it signs."""

import ipaddress
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from baylight_gateway.errors import InputError
from baylight_gateway.setup.folder import PRIVATE, Wanted

# Boards and many chargers have no clock, and a Pi's is behind until it has reached the network.
VALID_FROM = datetime(2020, 1, 1, tzinfo=UTC)
# A new authority means a cable to every node, so it has to outlive them.
LIFETIME = timedelta(days=30 * 365)

_AUTHORITY = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, "Baylight site authority")])


class Authority:
    """Collects in `wanted` the files that have to be written."""

    def __init__(self, tls: Path) -> None:
        self.wanted: list[Wanted] = []
        self._path, self._key_path = tls / "ca.crt", tls / "ca.key"
        self._key: ec.EllipticCurvePrivateKey | None = None
        if self._path.exists():
            self._certificate = read_certificate(self._path)
            return
        self._key = key = self._own_key(self._key_path)
        builder = (
            _draft(_AUTHORITY, _AUTHORITY, key, max(datetime.now(UTC), VALID_FROM) + LIFETIME)
            .add_extension(x509.BasicConstraints(ca=True, path_length=0), critical=True)
            .add_extension(_usage(signs_certificates=True), critical=True)
        )
        self._certificate = self._sign(builder, self._path)

    def vouch_for(self, path: Path, key_path: Path, hosts: Sequence[str]) -> None:
        """See that a server has a certificate. One from another authority is left alone."""
        names = [name for host in dict.fromkeys(hosts) for name in _names(host)]
        if path.exists():
            certificate = read_certificate(path)
            if certificate.issuer != _AUTHORITY:
                return
            is_named = certificate.subject in map(_subject, hosts)
            if key_path.exists() and is_named and self._still_serves(certificate, names):
                return
        issuer, until = self._certificate.subject, self._certificate.not_valid_after_utc
        signer = x509.AuthorityKeyIdentifier.from_issuer_public_key(self._signer().public_key())
        builder = (
            _draft(_subject(hosts[0]), issuer, self._own_key(key_path), until)
            .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
            .add_extension(_usage(signs_certificates=False), critical=True)
            .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH]), critical=False)
            .add_extension(x509.SubjectAlternativeName(names), critical=False)
            .add_extension(signer, critical=False)
        )
        self._sign(builder, path)

    def _still_serves(self, certificate: x509.Certificate, names: list[x509.GeneralName]) -> bool:
        try:
            certificate.verify_directly_issued_by(self._certificate)
        except (InvalidSignature, ValueError):
            return False
        held = certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
        return set(names) <= set(held)

    def _signer(self) -> ec.EllipticCurvePrivateKey:
        if self._key is None:
            if not self._key_path.exists():
                raise InputError(
                    f"A new certificate is needed, but {self._key_path} is missing. Put it back,"
                    f" or delete {self._path} for a new authority and flash every node again."
                )
            self._key = _read_key(self._key_path)
            if self._key.public_key() != self._certificate.public_key():
                raise InputError(f"{self._key_path} is not the key of {self._path}. Put it back.")
        return self._key

    def _own_key(self, path: Path) -> ec.EllipticCurvePrivateKey:
        if path.exists():
            return _read_key(path)
        # A Pico checks P-256 in the memory that it has, and every TLS library knows the curve.
        key = ec.generate_private_key(ec.SECP256R1())
        pem = key.private_bytes(
            serialization.Encoding.PEM,
            serialization.PrivateFormat.PKCS8,
            serialization.NoEncryption(),
        )
        self.wanted.append(Wanted(path, pem.decode(), PRIVATE))
        return key

    def _sign(self, builder: x509.CertificateBuilder, path: Path) -> x509.Certificate:
        certificate = builder.sign(self._signer(), hashes.SHA256())
        pem = certificate.public_bytes(serialization.Encoding.PEM)
        self.wanted.append(Wanted(path, pem.decode()))
        return certificate


def read_certificate(path: Path) -> x509.Certificate:
    try:
        return x509.load_pem_x509_certificate(path.read_bytes())
    except ValueError:
        raise InputError(f"{path} is not a certificate in PEM form. Put it back.") from None


def _read_key(path: Path) -> ec.EllipticCurvePrivateKey:
    try:
        key = serialization.load_pem_private_key(path.read_bytes(), password=None)
    except (ValueError, TypeError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, ec.EllipticCurvePrivateKey):
        raise InputError(f"{path} is not an EC key in PEM form with no passphrase. Put it back.")
    return key


def _subject(host: str) -> x509.Name:
    """A charger looks for the host in the common name (OCPP A00.FR.509 and 510)."""
    parts = {NameOID.ORGANIZATION_NAME: "Baylight", NameOID.COMMON_NAME: host[:64]}
    return x509.Name([x509.NameAttribute(oid, value) for oid, value in parts.items()])


def _names(host: str) -> list[x509.GeneralName]:
    """A board's Mbed TLS may look for an address among the DNS names, so it goes in as both."""
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        if not host.isascii():
            raise InputError(f"The host {host!r} should be written in ASCII (xn--).") from None
        return [x509.DNSName(host)]
    return [x509.DNSName(host), x509.IPAddress(address)]


def _draft(
    subject: x509.Name, issuer: x509.Name, key: ec.EllipticCurvePrivateKey, until: datetime
) -> x509.CertificateBuilder:
    public = key.public_key()
    return (
        x509.CertificateBuilder(issuer, subject, public, x509.random_serial_number())
        .not_valid_before(VALID_FROM)
        .not_valid_after(until)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(public), critical=False)
    )


def _usage(signs_certificates: bool) -> x509.KeyUsage:
    return x509.KeyUsage(
        digital_signature=True,
        key_cert_sign=signs_certificates,
        crl_sign=signs_certificates,
        content_commitment=False,
        key_encipherment=False,
        data_encipherment=False,
        key_agreement=False,
        encipher_only=False,
        decipher_only=False,
    )
