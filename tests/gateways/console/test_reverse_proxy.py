"""The console and its token behind nginx, which gives it another host and a path of its own."""

import asyncio
import contextlib
import os
import socket

import pytest

from psxsim.api import Api, ApiError
from tests.support.console import button, is_showing, press
from tests.support.outside import need_program
from tests.support.peers.browser import expect, opened
from tests.support.sockets.wire import MANUAL, ZVZZT
from tests.support.venue import HOST, running

CONFIG = """
daemon off;
master_process off;
user root;  # One process changes to no user, but nginx checks that the name exists.
pid nginx.pid;
events {}
http {
    access_log off;
    client_body_temp_path temp;
    proxy_temp_path temp;
    fastcgi_temp_path temp;
    uwsgi_temp_path temp;
    scgi_temp_path temp;
    server {
        listen %s;
        location /venues/psx/ { proxy_pass %s/; }
    }
}
"""


@contextlib.asynccontextmanager
async def behind_nginx(url, folder):
    """nginx takes over a socket that is already listening, which it is told of in $NGINX."""
    with socket.create_server((HOST, 0)) as listener:
        listener.setblocking(False)
        address = f"{HOST}:{listener.getsockname()[1]}"
        (folder / "nginx.conf").write_text(CONFIG % (address, url))
        nginx = await asyncio.create_subprocess_exec(
            *(need_program("nginx"), "-p", folder, "-c", folder / "nginx.conf", "-e", "stderr"),
            env=os.environ | {"NGINX": f"{listener.fileno()};"},
            pass_fds=[listener.fileno()],
        )
    try:
        yield f"http://{address}/venues/psx/"
    finally:
        nginx.terminate()
        await nginx.wait()


async def test_the_token_is_needed_and_is_enough(tmp_path):
    async with running(MANUAL + ZVZZT) as venue, behind_nginx(venue.url, tmp_path) as url:
        venue.service.days.context.token = "open-sesame"
        with pytest.raises(ApiError, match="PSXSIM_TOKEN"):
            await asyncio.to_thread(Api(url, "wrong").get, "/v1/status")

        async with opened(url) as page:
            await page.get_by_label("Token", exact=True).fill("open-sesame")
            await press(page, "Enter")
            await is_showing(page)
            await button(page, "Halt").click()
            await expect(page.locator("#status")).to_contain_text("halted")

        status = await asyncio.to_thread(Api(url, "open-sesame").get, "/v1/status")
        assert status["halted"] == ["ZVZZT"]
