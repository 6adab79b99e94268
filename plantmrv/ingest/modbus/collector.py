"""Poll every Modbus device on its own schedule, over one connection for each address."""

import asyncio
import logging
import threading
from urllib.parse import urlsplit

from pymodbus.client import AsyncModbusTcpClient
from pymodbus.exceptions import ModbusException

from plantmrv import clock
from plantmrv.ingest.modbus.devices import Device, Tap
from plantmrv.ingest.modbus.registers import decode
from plantmrv.ingest.writer import JournalWriter
from plantmrv.store.journal import Batch

log = logging.getLogger(__name__)


class Bus:
    def __init__(self, url: str, timeout: int) -> None:
        parts = urlsplit(url)
        self.client = AsyncModbusTcpClient(
            parts.hostname or "", port=parts.port or 502, timeout=timeout / clock.SECOND, retries=0, reconnect_delay=0
        )
        self._turn = asyncio.Lock()

    async def read(self, unit_id: int, tap: Tap) -> list[int]:
        point = tap.point
        async with self._turn:
            if not self.client.connected and not await self.client.connect():
                raise ModbusException("no connection")
            request = self.client.read_input_registers if point.function == 4 else self.client.read_holding_registers
            reply = await request(point.address, count=point.registers, device_id=unit_id)
        if reply.isError() or len(reply.registers) != point.registers:
            raise ModbusException(f"address {point.address} was refused")
        return list(reply.registers)


class ModbusCollector:
    def __init__(self, devices: list[Device], writer: JournalWriter) -> None:
        self._devices, self._writer = devices, writer
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=lambda: asyncio.run(self._run()), name="modbus", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()

    async def _run(self) -> None:
        buses = {
            each.instrument.modbus: Bus(str(each.instrument.modbus), each.instrument.timeout) for each in self._devices
        }
        tasks = [asyncio.create_task(self._poll(device, buses[device.instrument.modbus])) for device in self._devices]
        await asyncio.to_thread(self._stopping.wait)
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        for bus in buses.values():
            bus.client.close()

    async def _poll(self, device: Device, bus: Bus) -> None:
        loop, period = asyncio.get_running_loop(), device.instrument.poll / clock.SECOND
        began, answering = loop.time(), True
        while not self._stopping.is_set():
            batch = Batch()
            try:
                for tap in device.taps:
                    value = decode(tap.point, await bus.read(device.instrument.unit_id, tap))
                    if value is not None:
                        batch.readings.append((tap.name, clock.now(), tap.reading(value)))
                answering = True
            except (ModbusException, OSError) as error:
                if answering:
                    log.warning("%s does not answer: %s", device.name, error)
                answering = False
            if batch.readings:
                self._writer.submit(batch)
            await asyncio.sleep(period - (loop.time() - began) % period)
