"""What the commands share that talk to a running controller."""

from pathlib import Path
from typing import Annotated, Any

import typer

from baylight_gateway.errors import InputError

Url = Annotated[str, typer.Option(envvar="BAYLIGHT_URL", help="The controller's address.")]
TokenFile = Annotated[
    Path,
    typer.Option(envvar="BAYLIGHT_TOKEN_FILE", help="Holds an API token, as operator.token does."),
]
LOCAL = "http://127.0.0.1:8080"


def call(url: str, token_file: Path, method: str, *path: str, **query: int) -> Any:
    import ssl
    from urllib.parse import quote

    import httpx

    from baylight.web.access.signing import read_token

    address = "/".join([url.rstrip("/"), "api/v1", *(quote(step, safe="") for step in path)])
    headers = {"Authorization": f"Bearer {read_token(token_file)}"}
    try:
        response = httpx.request(
            method,
            address,
            params=query,
            headers=headers,
            timeout=40,
            verify=ssl.create_default_context(),
        )
        answer = response.json()
    except (httpx.HTTPError, httpx.InvalidURL, ValueError) as error:
        raise InputError(f"No controller answers at {url} ({error}). Check --url.") from None
    if response.status_code == 401:
        raise InputError(f"{token_file} is not a token of the controller at {url}.")
    if response.is_error:
        raise InputError(f"{path[:2][-1]}: {answer['detail']}")
    return answer
