"""Run a broker, and feed systemd's watchdog for it, which Mosquitto cannot do before 2.1.

python -m baylight_gateway.broker_watch HOST PORT PROGRAM [ARGUMENT ...]
"""

import os
import socket
import sys
import time

from baylight_gateway.watchdog import feeding_interval_s, notify

RETRY_S = 0.1


def is_alive(host: str, port: int, timeout_s: float) -> bool:
    """The kernel accepts a connection for a hung broker too, but only a live one closes it.

    So this needs no password and no certificate, either of which could go out of date.
    """
    try:
        with socket.create_connection((host, port), timeout_s) as line:
            line.shutdown(socket.SHUT_WR)
            line.recv(1)
    except ConnectionResetError:
        pass
    except OSError:
        return False
    return True


def watch(broker_pid: int, host: str, port: int, interval_s: float) -> None:
    is_ready, due_at = False, 0.0
    while os.getppid() == broker_pid:
        if time.monotonic() >= due_at and is_alive(host, port, interval_s):
            if not is_ready:
                notify("READY=1")
            notify("WATCHDOG=1")
            is_ready, due_at = True, time.monotonic() + interval_s
        time.sleep(min(1, interval_s) if is_ready else RETRY_S)


def main(host: str, port: str, *command: str) -> None:
    # The broker stays the unit's main process, so signals and its exit status need no relaying.
    broker_pid, interval_s = os.getpid(), feeding_interval_s()
    if interval_s and os.fork() == 0:
        watch(broker_pid, host, int(port), interval_s)
    else:
        os.execv(command[0], command)


if __name__ == "__main__":
    main(*sys.argv[1:])
