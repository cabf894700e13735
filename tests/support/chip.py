"""Stand-ins for a board's own MicroPython modules, on a clock that the test moves.

They refuse what the real ones refuse. This file runs under MicroPython too.
"""

TICKS = 1 << 30
COUNTER_RANGE = 32_000
# Pins that a module keeps for its radio, flash, PSRAM or console, or reads as it boots.
TAKEN_PINS = {
    "pico": (23, 24, 25, 29),
    "esp32": (0, 1, 2, 3, 5, 6, 7, 8, 9, 10, 11, 12, 15, 16, 17),
}


class Module:
    def __init__(self, **names):
        for name, value in names.items():
            setattr(self, name, value)


class Chip:
    def __init__(self, kind, loop_hz=60_694.0):
        self.kind = kind
        self.loop_hz = loop_hz
        self.now_us = TICKS - 300_000.0  # The microsecond ticks are about to wrap.
        self.periods = 0.0
        self.clock_hz = 125_000_000
        self.call_us = lambda: 11.0
        """How long the interpreter takes over a call."""
        self.outputs, self.grounded = {}, set()
        self.reset_cause, self.resets = 1, 0
        self.watchdog = self.uart = self.country = None
        self.date = (2021, 1, 1, 0, 0, 0)
        self.radio = PicoRadio() if kind == "pico" else Esp32Radio()
        self.lost_periods = 0

    def wait_us(self, duration_us):
        self.now_us += duration_us
        self.periods += self.loop_hz * duration_us / 1e6

    def stall_us(self, duration_us):
        """In C code, where the handler that counts an ESP32's overflows cannot run."""
        before = int(self.periods) // COUNTER_RANGE
        self.wait_us(duration_us)
        overflows = int(self.periods) // COUNTER_RANGE - before
        self.lost_periods += COUNTER_RANGE * max(0, overflows - 1)

    def modules(self):
        machine = Module(
            Pin=_pin_class(self),
            UART=lambda *args, **options: Uart(self, *args, **options),
            WDT=lambda timeout: Watchdog(self, timeout),
            RTC=lambda: Module(datetime=self._set_date),
            PWRON_RESET=1,
            WDT_RESET=3,
            freq=lambda: self.clock_hz,
            reset=self._reset,
            reset_cause=lambda: self.reset_cause,
        )
        network = Module(
            WLAN=self.radio,
            STAT_NO_AP_FOUND=self.radio.NO_AP,
            STAT_WRONG_PASSWORD=self.radio.WRONG_PASSWORD,
            country=lambda code: setattr(self, "country", code),
        )
        if self.kind == "pico":
            own = Module(
                asm_pio=lambda: lambda program: program,
                StateMachine=lambda *args, **pins: IdealStateMachine(self),
            )
            return {"machine": machine, "network": network, "rp2": own}
        machine.Counter = lambda unit, pin, filter_ns: Counter(self)
        return {"machine": machine, "network": network, "esp32": Module(raw_temperature=None)}

    def time(self):
        return Module(
            ticks_us=self._ticks_us,
            ticks_ms=lambda: (int(self.now_us / 1000) - 1_074_000) % TICKS,
            ticks_add=lambda ticks, delta: (ticks + delta) % TICKS,
            ticks_diff=lambda later, earlier: (later - earlier + TICKS // 2) % TICKS - TICKS // 2,
            gmtime=lambda: self.date,
        )

    def _ticks_us(self):
        self.wait_us(self.call_us())
        return int(self.now_us) % TICKS

    def _set_date(self, moment):
        self.date = moment[:3] + moment[4:7]

    def _reset(self):
        self.resets += 1


def _pin_class(chip):
    class Pin:
        IN, OUT, PULL_UP = 0, 1, 1

        def __init__(self, number, mode=-1, pull=None, value=None):
            assert number not in TAKEN_PINS[chip.kind]
            if chip.kind == "esp32" and number >= 34 and (mode == Pin.OUT or pull):
                raise ValueError("pin can only be input, and has no pull-up")
            self.number, self.mode = number, mode
            if mode == Pin.OUT:
                chip.outputs[number] = value

        def value(self, level=None):
            if level is None:
                return int(self.number not in chip.grounded)
            assert self.mode == Pin.OUT
            chip.outputs[self.number] = int(level)
            return None

    return Pin


class Counter:
    def __init__(self, chip):
        self._chip, self._zero = chip, int(chip.periods)

    def value(self, value=None):
        self._chip.wait_us(self._chip.call_us())
        count = int(self._chip.periods) - self._chip.lost_periods - self._zero
        if value is not None:
            self._zero += count - value
        return count


class IdealStateMachine:
    """Pushes what the PIO program does, which the emulator's test holds it to."""

    def __init__(self, chip):
        self._chip, self._fifo = chip, []

    def put(self, word):
        self._each = word + 1

    def active(self, is_active):
        self._began_us, self._began = self._chip.now_us, self._chip.periods

    def rx_fifo(self):
        chip = self._chip
        while chip.loop_hz and chip.periods - self._began >= self._each:
            self._began += self._each
            ended_us = chip.now_us - (chip.periods - self._began) / chip.loop_hz * 1e6
            if len(self._fifo) < 4:
                cycles = (ended_us - self._began_us) * chip.clock_hz / 1e6
                self._fifo.append(round(cycles / 2 - self._each) % (1 << 32))
            self._began_us = ended_us
        return len(self._fifo)

    def get(self):
        return self._fifo.pop(0)


class Watchdog:
    def __init__(self, chip, timeout_ms):
        if chip.kind == "pico" and timeout_ms > 8388:
            raise ValueError("timeout exceeds 8388")
        chip.watchdog, self.feeds = self, 0

    def feed(self):
        self.feeds += 1


class Uart:
    def __init__(self, chip, number, baudrate, bits, parity, stop, tx, rx, rxbuf):
        if chip.kind == "pico" and (number, tx.number % 16, rx.number % 16) != (0, 0, 1):
            raise ValueError("bad TX or RX pin")
        if chip.kind == "esp32" and number == 0:
            raise ValueError("UART(0) is the REPL's")
        chip.uart, self._chip = self, chip
        self.format = (baudrate, bits, parity, stop)
        self.received, self.events = b"", []

    def any(self):
        return len(self.received)

    def read(self, count):
        assert 0 < count <= len(self.received), "this read would wait"
        data, self.received = self.received[:count], self.received[count:]
        return data

    def write(self, data):
        self.events.append((data, dict(self._chip.outputs)))

    def flush(self):
        self.events.append(("last bit out", dict(self._chip.outputs)))


class Radio:
    """Both the class `network.WLAN` and its one instance."""

    IF_STA = 0

    def __init__(self):
        self.networks, self.is_stuck = {}, False
        self.is_active, self.saves_power, self.attempts, self.code = False, True, 0, 0

    def __call__(self, interface):
        return self

    def active(self, is_active):
        if is_active != self.is_active:
            self.is_active, self.saves_power, self.code = is_active, True, 0

    def config(self, pm):
        self._need_power()
        self.saves_power = pm != self.PM_NONE

    def connect(self, ssid, key):
        self._need_power()
        self.attempts += 1
        if self.is_stuck or ssid not in self.networks:
            self.code = self.NO_AP
        else:
            self.code = self.GOT_IP if self.networks[ssid] == key else self.WRONG_PASSWORD

    def disconnect(self):
        self._need_power()
        self.code = 0

    def isconnected(self):
        return self.code == self.GOT_IP

    def ifconfig(self):
        return "127.0.0.2", "255.0.0.0", "127.0.0.3", "127.0.0.1"

    def status(self, what=None):
        return -61 if what == "rssi" else self.code

    def _need_power(self):
        if not self.is_active:
            raise OSError("Wifi Not Started")


class PicoRadio(Radio):
    PM_NONE, GOT_IP, NO_AP, WRONG_PASSWORD = 16, 3, -2, -3

    def deinit(self):
        """Only this cuts the radio's power."""
        self.active(False)
        self.is_stuck = False


class Esp32Radio(Radio):
    PM_NONE, GOT_IP, NO_AP, WRONG_PASSWORD = 0, 1010, 201, 202

    def active(self, is_active):
        super().active(is_active)
        self.is_stuck = self.is_stuck and is_active
