"""The screen behind one browser tab, and the secret in its link."""

import asyncio
import hmac
import os
import sys
from base64 import urlsafe_b64encode
from typing import Final

from blocknet.errors import BadInput
from blocknet.net.client import PostClient
from blocknet.net.keys import Invitation

INVITATION_VARIABLE: Final = "BLOCKNET_SEAT"
NAME_VARIABLE: Final = "BLOCKNET_SEAT_NAME"


def seat_secret(invitation: Invitation) -> str:
    """It opens the seat's page, and does not give away the seat's key."""
    return urlsafe_b64encode(hmac.digest(invitation.key.secret, b"browser", "sha256")[:18]).decode()


async def _sit() -> None:
    from blocknet.ui.app import open_seat

    invitation, name = os.environ[INVITATION_VARIABLE], os.environ[NAME_VARIABLE]
    async with await PostClient.connect(invitation, name=name) as client:
        await open_seat(client)


if __name__ == "__main__":
    try:
        asyncio.run(_sit())
    except BadInput as error:
        sys.exit(str(error))
