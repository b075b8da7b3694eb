"""Imports an archive with rpa-automationanywhere, unmodified. Stdin is JSON: url, key, archive."""

import json
import sys
from types import SimpleNamespace

from rpa_automationanywhere.AA_Client import AAClient

job = json.load(sys.stdin)
account = SimpleNamespace(control_room_uri=job["url"], username="anyone", password=None, api_key=job["key"])
with AAClient(account) as client:
    print(client.blm.import_bots(job["archive"]).model_dump_json())
