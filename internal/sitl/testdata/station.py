"""A ground station on pymavlink. Prints its result as JSON.

    station.py SECONDS download URL
    station.py SECONDS fly URL FILE.waypoints OUT.tlog
"""
import contextlib
import json
import struct
import sys
import time

from pymavlink import mavutil, mavwp

mav = mavutil.mavlink
SYSTEM, COMPONENT = 255, 190
GUIDED = 4


class Station:
    def __init__(self, url, seconds, log=None):
        self.link = mavutil.mavlink_connection(url, source_system=SYSTEM, source_component=COMPONENT)
        self.send = self.link.mav
        self.deadline = time.monotonic() + seconds
        self.log = log
        self.beat_at = 0
        self.target = None
        self.step = "waiting for an aircraft"
        while self.target is None:
            for m in self.hear(1, "HEARTBEAT"):
                if m.autopilot != mav.MAV_AUTOPILOT_INVALID:
                    self.target = (m.get_srcSystem(), m.get_srcComponent())
                    break

    def hear(self, quiet, *kinds):
        """Yields the aircraft's messages of these kinds, until none has come for `quiet` seconds."""
        until = time.monotonic() + quiet
        while (now := time.monotonic()) < until:
            if now > self.deadline:
                sys.exit("out of time while " + self.step)
            if now - self.beat_at > 0.1:  # a simulator that runs fast loses its station sooner
                self.beat_at = now
                self.send.heartbeat_send(mav.MAV_TYPE_GCS, mav.MAV_AUTOPILOT_INVALID, 0, 0, mav.MAV_STATE_ACTIVE)
            m = self.link.recv_msg()
            if m is None:
                self.link.select(0.02)
                continue
            if m.get_type() == "BAD_DATA" or self.target not in (None, (m.get_srcSystem(), m.get_srcComponent())):
                continue
            if self.log:
                self.log.write(struct.pack(">Q", int(time.time() * 1e6)) + m.get_msgbuf())
            if m.get_type() == "STATUSTEXT":
                print(m.text, file=sys.stderr)
            if m.get_type() in kinds and getattr(m, "target_system", 0) in (0, SYSTEM):
                yield m
                until = time.monotonic() + quiet

    def ask(self, request, kind, fits=lambda m: True, tries=5):
        """Repeats a request until an answer fits. Returns None if none does."""
        for _ in range(tries):
            request()
            for m in self.hear(0.7, kind):
                if fits(m):
                    return m
        return None

    def command(self, command, *params):
        """Repeats a command until it is accepted."""
        self.step = "sending " + mav.enums["MAV_CMD"][command].name
        values = list(params) + [0] * (7 - len(params))
        while not self.ask(lambda: self.send.command_long_send(*self.target, command, 0, *values), "COMMAND_ACK",
                           lambda m: m.command == command and m.result == mav.MAV_RESULT_ACCEPTED):
            pass

    def download_params(self):
        got, stated = set(), 0
        while not stated or not got.issuperset(range(stated)):
            self.step = f"downloading parameters ({len(got)} of {stated})"
            if not stated:
                self.send.param_request_list_send(*self.target)
            for index in [i for i in range(stated) if i not in got][:15]:
                self.send.param_request_read_send(*self.target, b"", index)
            for m in self.hear(0.5, "PARAM_VALUE"):
                if m.param_index < m.param_count:  # an answer to a request by name has no index
                    got.add(m.param_index)
                    stated = m.param_count
        return {"params": len(got), "params_stated": stated}

    def download_mission(self):
        self.step = "downloading the mission"
        while True:
            count = self.ask(lambda: self.send.mission_request_list_send(*self.target), "MISSION_COUNT", lambda m: m.count > 1)
            items = []
            while count and len(items) < count.count:
                item = self.ask(lambda: self.send.mission_request_int_send(*self.target, len(items)), "MISSION_ITEM_INT",
                                lambda m: m.seq == len(items))
                if not item:
                    break  # the mission is being replaced
                items.append(item)
            if count and len(items) == count.count:
                self.send.mission_ack_send(*self.target, mav.MAV_MISSION_ACCEPTED)
                return {"items": len(items), "items_stated": count.count}

    def upload(self, loader):
        self.step = "uploading the mission"
        while True:
            self.send.mission_count_send(*self.target, loader.count())
            for m in self.hear(2, "MISSION_REQUEST", "MISSION_REQUEST_INT", "MISSION_ACK"):
                if m.get_type() != "MISSION_ACK":
                    w = loader.wp(m.seq)
                    scale = 1 if w.frame == mav.MAV_FRAME_MISSION else 1e7
                    self.send.mission_item_int_send(*self.target, w.seq, w.frame, w.command, 0, w.autocontinue, w.param1, w.param2,
                                                    w.param3, w.param4, round(w.x * scale), round(w.y * scale), w.z)
                elif m.type == mav.MAV_MISSION_ACCEPTED:
                    return
                elif m.type == mav.MAV_MISSION_NO_SPACE:  # also said while the autopilot is still starting
                    print("no space for the mission", file=sys.stderr)
                elif m.type != mav.MAV_MISSION_INVALID_SEQUENCE:
                    sys.exit("the upload was refused: " + mav.enums["MAV_MISSION_RESULT"][m.type].name)

    def fly(self, path):
        loader = mavwp.MAVWPLoader()
        loader.load(path)
        for message, hertz in ((mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT, 5), (mav.MAVLINK_MSG_ID_SERVO_OUTPUT_RAW, 5),
                               (mav.MAVLINK_MSG_ID_MISSION_CURRENT, 1), (mav.MAVLINK_MSG_ID_BATTERY_STATUS, 2),
                               (mav.MAVLINK_MSG_ID_EXTENDED_SYS_STATE, 1)):
            self.command(mav.MAV_CMD_SET_MESSAGE_INTERVAL, message, 1e6 / hertz)
        self.upload(loader)
        self.command(mav.MAV_CMD_DO_SET_MODE, mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED, GUIDED)
        self.command(mav.MAV_CMD_COMPONENT_ARM_DISARM, 1)
        self.command(mav.MAV_CMD_MISSION_START)

        self.step = "waiting for the landing"
        height, last_item, was_armed = 0, 0, False
        for m in self.hear(float("inf"), "HEARTBEAT", "GLOBAL_POSITION_INT", "MISSION_CURRENT"):
            if m.get_type() == "GLOBAL_POSITION_INT":
                height = max(height, m.relative_alt / 1000)
            elif m.get_type() == "MISSION_CURRENT":
                last_item = max(last_item, m.seq)
            elif m.base_mode & mav.MAV_MODE_FLAG_SAFETY_ARMED:
                was_armed = True
            elif was_armed:
                return {"items": loader.count(), "last_item": last_item, "max_height_m": height}


def run(seconds, mode, url, waypoints=None, tlog=None):
    if mode == "download":
        station = Station(url, float(seconds))
        return station.download_params() | station.download_mission()
    with open(tlog, "wb") as log:
        return Station(url, float(seconds), log).fly(waypoints)


with contextlib.redirect_stdout(sys.stderr):  # pymavlink prints remarks of its own
    result = run(*sys.argv[1:])
print(json.dumps(result))
