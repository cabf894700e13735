"""An update through the real boot.py and receiver, with the power cut at every write."""

import contextlib
import hashlib
import hmac
import itertools
import os
import random
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from baylight_gateway.protocol import node_update as wire
from baylight_gateway.protocol.node_update import State, Step, UpdateStatus
from baylight_node import files
from baylight_node.update import codes
from baylight_node.update.install import install as unpack
from baylight_node.update.receiver import MAX_IMAGE_BYTES, TRIAL_MS
from baylight_node.update.signing import sign
from tests.support.bench_node import UPDATE_KEY, bench_node, image_of, run

BOOT = compile((Path(__file__).parents[3] / "firmware/boot.py").read_text(), "boot.py", "exec")


def firmware(version):
    code = random.Random(version).randbytes(2100)
    return {"node/big.mpy": code, f"node/{version}/empty.mpy": b"", "version.txt": version.encode()}


OLD, NEW, NEWER = firmware("old"), firmware("new"), firmware("newer")


class PowerCut(BaseException):
    pass


class Flash:
    """Counts down changes to the disk, and cuts the power at one of them, halfway if it can."""

    def __init__(self, folder, monkeypatch):
        self.folder, self.changes_left = folder, -1
        monkeypatch.chdir(folder)
        monkeypatch.setattr(sys, "path", [*sys.path])
        monkeypatch.setattr(files, "open", self._open, raising=False)
        for name in ("rename", "remove", "mkdir", "rmdir"):
            monkeypatch.setattr(os, name, self._guarded(getattr(os, name)))
        for name, content in OLD.items():
            files.Files("").append("a/" + name, content)

    def boot(self):
        exec(BOOT, {"open": self._open})
        slot = sys.path.pop(0)
        found = [path for path in (self.folder / slot).rglob("*") if path.is_file()]
        self.running = {str(p.relative_to(self.folder / slot)): p.read_bytes() for p in found}
        return bench_node(self.folder, slot)

    def _change(self):
        self.changes_left -= 1
        if self.changes_left == -1:
            raise PowerCut

    def _guarded(self, function):
        def guarded(*arguments):
            self._change()
            return function(*arguments)

        return guarded

    @contextlib.contextmanager
    def _open(self, path, mode="r"):
        if "r" not in mode:
            self._change()
        with open(path, mode) as file:
            if "r" not in mode:
                self._change()
            yield file
            if "r" not in mode and self.changes_left == 0:
                file.truncate(file.tell() - 1 if file.tell() else 0)
            if "r" not in mode:
                self._change()


@pytest.fixture
def flash(tmp_path, monkeypatch):
    return Flash(tmp_path, monkeypatch)


def send(node, step, body=b""):
    node.updates.take(wire.frame(step, 1, body))
    return UpdateStatus.decode(node.updates.status())


def begin(node, image, key=UPDATE_KEY, space="A01"):
    challenge = send(node, Step.QUERY).challenge
    return send(node, Step.BEGIN, wire.begin_body(key, space, challenge, image))


def install(node, image, sent=None):
    assert begin(node, image).error == 0
    for offset in range(0, len(image), 1000):
        send(node, Step.CHUNK, wire.chunk_body(sent or image, offset, 1000))
    send(node, Step.INSTALL)
    while node.updates.state == State.INSTALLING and not node.updates.wants_restart:
        run(node, 20)
    return send(node, Step.QUERY)


def confirm(node, key=UPDATE_KEY):
    challenge = send(node, Step.QUERY).challenge
    return send(node, Step.CONFIRM, wire.confirm_body(key, "A01", challenge))


def update(flash, new):
    assert install(flash.boot(), image_of(new)).error == 0
    node = flash.boot()
    assert (flash.running, node.updates.state) == (new, State.ON_TRIAL)
    assert confirm(node).state == State.IDLE


@pytest.mark.parametrize("history", [[], [NEWER]], ids=["first update", "second update"])
def test_a_power_cut_at_any_step_ends_on_the_old_version(tmp_path, history):
    for cut in itertools.count():
        (folder := tmp_path / str(cut)).mkdir()
        with pytest.MonkeyPatch.context() as monkeypatch:
            flash = Flash(folder, monkeypatch)
            for earlier in history:
                update(flash, earlier)
            flash.changes_left = cut
            try:
                update(flash, NEW)
                break
            except PowerCut:
                pass
            # A cut before the trial had begun leaves it still to come. Nobody confirms it here.
            flash.boot()
            assert flash.running in (NEW, [OLD, *history][-1])
            for _ in range(2):
                flash.boot()
                assert flash.running == [OLD, *history][-1]
            update(flash, NEW)
            flash.boot()
            assert flash.running == NEW
    assert cut > 40


def test_a_version_that_fails_to_come_up_is_not_tried_again(flash):
    install(flash.boot(), image_of(NEW))
    flash.boot()
    node = flash.boot()
    assert (flash.running, node.updates.state) == (OLD, State.ROLLED_BACK)


def test_a_version_that_no_gateway_confirms_restarts_into_the_old(flash):
    install(flash.boot(), image_of(NEW))
    node = flash.boot()
    assert confirm(node, key=bytes(32)).error == codes.NOT_SIGNED
    assert begin(node, image_of(NEWER)).error == codes.OUT_OF_TURN
    run(node, TRIAL_MS - 1000, step_ms=1000)
    assert not node.updates.wants_restart
    run(node, 1000)
    assert node.updates.wants_restart
    assert flash.boot().updates.version == "old"


def test_only_a_fresh_signature_for_this_space_begins_an_update(flash):
    node, image = flash.boot(), image_of(NEW)
    assert begin(node, image, key=bytes(32)).error == codes.NOT_SIGNED
    assert begin(node, image, space="A02").error == codes.NOT_SIGNED
    assert send(node, Step.CHUNK, wire.chunk_body(image, 0, 9)).error == codes.OUT_OF_TURN
    recorded = wire.begin_body(UPDATE_KEY, "A01", send(node, Step.QUERY).challenge, image)
    assert send(node, Step.BEGIN, recorded).error == 0
    assert send(node, Step.BEGIN, recorded).error == codes.NOT_SIGNED
    assert begin(bench_node(flash.folder, update_key=None), image).error == codes.NOT_SIGNED


@pytest.mark.parametrize(
    ("image", "sent", "error"),
    [
        (image_of(NEW), image_of(NEW)[:-1] + b"!", codes.DAMAGED),
        (b"ZIP" + image_of(NEW), None, codes.WRONG_FORMAT),
        (image_of(NEW)[:-1], None, codes.WRONG_FORMAT),
        (image_of({"../a/version.txt": b"x"}), None, codes.WRONG_FORMAT),
    ],
    ids=["changed on its way", "another format", "cut short", "leaves its slot"],
)
def test_a_bad_image_is_never_booted(flash, image, sent, error):
    assert install(flash.boot(), image, sent).error == error
    flash.boot()
    assert flash.running == OLD


def test_too_big_an_image_is_refused_before_its_first_chunk(flash):
    assert begin(flash.boot(), bytes(MAX_IMAGE_BYTES + 1)).error == codes.TOO_BIG


def test_an_interrupted_transfer_goes_on_where_it_stopped(flash):
    node, image = flash.boot(), image_of(NEW)
    begin(node, image)
    for offset in (0, 0, 200):
        assert send(node, Step.CHUNK, wire.chunk_body(image, offset, 100)).received == 100
    assert begin(node, image).received == 100
    assert begin(node, image_of(NEWER)).received == 0


def test_random_frames_change_nothing(flash):
    node, draw = flash.boot(), random.Random(3)
    for _ in range(1000):
        body = draw.randbytes(draw.choice([0, 1, 5, 33, 69, draw.randrange(90)]))
        node.updates.take(bytes([draw.randrange(7)]) + body)
        assert node.updates.state == State.IDLE
    assert os.listdir() == ["a"]


@given(st.binary(max_size=64), st.binary(max_size=200))
def test_signatures_are_hmac_sha256(key, message):
    assert sign(key, message) == hmac.digest(key, message, "sha256")


def test_the_spare_slot_is_emptied_a_file_at_a_time(tmp_path):
    flash = files.Files(str(tmp_path))
    for number in range(30):
        flash.append(f"b/node/{number}.mpy", b"old")
    image = image_of(NEW)
    flash.append(codes.IMAGE, image)
    steps = unpack(flash, "a", len(image), hashlib.sha256(image).digest())
    left = [30] + [len(list(tmp_path.glob("b/node/[0-9]*.mpy"))) for _ in steps]
    assert set(left) == set(range(31))
