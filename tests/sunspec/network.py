"""pymodbus servers on 127.0.0.1, each behind a cable that a test can damage."""

import asyncio
import contextlib
import functools
import threading
from collections.abc import Coroutine
from typing import Any, Literal, TypeVar

from pymodbus.constants import ExcCodes
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from .devices import Unit

LOOPBACK = "127.0.0.1"
UNIT_BYTE, FUNCTION_BYTE, ERROR_BIT = 6, 7, 0x80
Fault = Literal["unplugged", "silent", "trickling", "slow"]
Result = TypeVar("Result")


async def serve_unit(
    unit: Unit,
    function: int,
    first: int,
    address: int,
    count: int,
    registers: list[int],
    values: list[int] | list[bool] | None,
) -> ExcCodes | None:
    if function not in unit.functions:
        return ExcCodes.ILLEGAL_FUNCTION
    if values:
        return unit.write(address, [int(value) for value in values])
    answer = unit.read(address, count)
    if isinstance(answer, ExcCodes):
        return answer
    registers[address - first : address - first + count] = answer
    return None


class Port:
    """Like many devices, it keeps only its newest connection."""

    def __init__(self, units: dict[int, Unit]) -> None:
        self.units = units
        self.fault: Fault | None = None
        self.pause = 0.1  # Before each reply if slow, and each byte if trickling
        self.hangs_up_on_errors = False
        self.silent_units: set[int] = set()
        self.connections = self.trickled_bytes = 0
        self.caller: asyncio.StreamWriter | None = None

    async def open(self) -> None:
        devices = [
            SimDevice(
                number,
                SimData(unit.base, count=1000, datatype=DataType.REGISTERS),
                action=functools.partial(serve_unit, unit),
            )
            for number, unit in self.units.items()
        ]
        self.server = ModbusTcpServer(devices, address=(LOOPBACK, 0))
        await self.server.serve_forever(background=True)
        self.cable = await asyncio.start_server(self.carry, LOOPBACK, 0)
        self.address = f"{LOOPBACK}:{self.cable.sockets[0].getsockname()[1]}"

    async def close(self) -> None:
        self.cable.close()
        await self.server.shutdown()

    async def carry(self, requests: asyncio.StreamReader, caller: asyncio.StreamWriter) -> None:
        self.connections += 1
        if self.caller:
            self.caller.close()
        self.caller = caller
        listener: Any = self.server.transport
        replies, server = await asyncio.open_connection(*listener.sockets[0].getsockname())
        with (
            contextlib.closing(caller),
            contextlib.closing(server),
            contextlib.suppress(ConnectionError, EOFError, asyncio.CancelledError),
        ):
            while (request := await read_frame(requests)) and self.fault != "unplugged":
                if self.fault == "silent" or request[UNIT_BYTE] in self.silent_units:
                    continue
                server.write(request)
                reply = await read_frame(replies)
                if self.hangs_up_on_errors and reply[FUNCTION_BYTE] & ERROR_BIT:
                    break
                await self.deliver(reply, caller)

    async def deliver(self, reply: bytes, caller: asyncio.StreamWriter) -> None:
        trickles = self.fault == "trickling"
        for piece in [reply[k : k + 1] for k in range(len(reply))] if trickles else [reply]:
            if self.fault:
                await asyncio.sleep(self.pause)
            caller.write(piece)
            await caller.drain()
            self.trickled_bytes += trickles


async def read_frame(stream: asyncio.StreamReader) -> bytes:
    header = await stream.readexactly(6)
    return header + await stream.readexactly(int.from_bytes(header[4:], "big"))


class Network:
    def __init__(self) -> None:
        self.ports: list[Port] = []
        self.loop = asyncio.new_event_loop()
        self.thread = threading.Thread(target=self.loop.run_forever, daemon=True)
        self.thread.start()

    def wait_for(self, work: Coroutine[Any, Any, Result]) -> Result:
        return asyncio.run_coroutine_threadsafe(work, self.loop).result()

    def serve(self, units: dict[int, Unit]) -> Port:
        self.ports.append(Port(units))
        self.wait_for(self.ports[-1].open())
        return self.ports[-1]

    async def shut_down(self) -> None:
        for port in self.ports:
            await port.close()
        others = asyncio.all_tasks() - {asyncio.current_task()}
        for task in others:
            task.cancel()
        await asyncio.gather(*others, return_exceptions=True)

    def close(self) -> None:
        self.wait_for(self.shut_down())
        self.loop.call_soon_threadsafe(self.loop.stop)
        self.thread.join()
        self.loop.close()
