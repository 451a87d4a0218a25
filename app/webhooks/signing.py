"""Signatures by the Standard Webhooks scheme."""

import base64
import hmac

from standardwebhooks import Webhook

from app.storage.tables import utc_now


def workspace_secret(secret: str, workspace: str) -> str:
    """One that can be given to a workspace without letting it sign for any other."""
    return "whsec_" + base64.b64encode(hmac.digest(secret.encode(), workspace.encode(), "sha256")).decode()


def signed_headers(secrets: list[str], workspace: str, message_id: str, payload: str) -> dict[str, str]:
    """With two signatures for each secret: a receiver may hold the operator's secret or its workspace's."""
    now = utc_now().replace(microsecond=0)
    keys = (each for secret in secrets for each in (secret, workspace_secret(secret, workspace)))
    signatures = (Webhook(key).sign(message_id, now, payload) for key in keys)
    return {
        "Content-Type": "application/json",
        "webhook-id": message_id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": " ".join(signatures),
    }
