"""Uses the unmodified a360-mcp as an AI agent's host would, and prints what came of it as JSON.

`search COMMAND...` starts COMMAND as an MCP server, and calls its tool that searches the runs of bots.
`change` is for running in the server's place: it deploys a bot through the library's own client,
since the server has no tool that does.
"""

import asyncio
import json
import os
import sys


async def search(command, *arguments):
    from mcp import ClientSession, StdioServerParameters
    from mcp.client.stdio import stdio_client

    server = StdioServerParameters(command=command, args=list(arguments), env=dict(os.environ))
    async with stdio_client(server) as streams, ClientSession(*streams) as session:
        await session.initialize()
        result = await session.call_tool("list_executions", {"limit": 5})
        return {"failed": result.isError, "text": result.content[0].text}


def change():
    from a360_mcp.auth.auth_manager import AuthManager
    from a360_mcp.utils.config import ServerConfig

    auth = {"username": "agent", "api_key": os.environ["A360_API_KEY"]}
    url = os.environ["A360_CONTROL_ROOM_URL"]
    client = AuthManager(ServerConfig(control_room_url=url, auth=auth))
    reply = client.make_request("POST", "/v3/automations/deploy", json={"fileId": 1})
    return {"status": reply.status_code, "code": reply.json()["code"]}


print(json.dumps(asyncio.run(search(*sys.argv[2:])) if sys.argv[1] == "search" else change()))
