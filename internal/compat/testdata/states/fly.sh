#!/usr/bin/env bash
# Has release 1 fly ../job/least.yaml, and keeps the journals. Flights differ from run to run, so run ../../freeze.sh
# afterwards. Usage: fly.sh RELEASE-1-BINARY [PORT], where PORT and the next one are free.
set -euo pipefail
sprayd=$(realpath "$1")
link=127.0.0.1:${2:-25760}
export SPRAYD_LISTEN=127.0.0.1:$((${2:-25760} + 1))
cd "$(dirname "$0")"
job=../job/least.yaml
work=$(mktemp -d)
trap 'jobs -p | xargs -r kill; rm -rf "$work"' EXIT

await() { until "$sprayd" ctl status --json 2>/dev/null | grep -Eq "$1"; do sleep 0.05; done; }
keep() { gzip -9n <"$work/$1/journal.db" >"$1.db.gz"; }

# A whole job over a slow radio. The pilot's return spills spray, and the lost link leaves ground to accept.
"$sprayd" sim $job --link "tcpin:$link" --speedup 20 --delay 2s \
  --fault takeover,sortie=1,sprayed=20 --fault pilot-rtl,sortie=1,sprayed=110 \
  --fault link-drop,sortie=2,sprayed=40,for=25s &
"$sprayd" run $job --link "tcp:$link" --gcs none --auto-launch --state "$work/finished"
kill $! && wait $!
keep finished

# A job between sorties, with each kind of the operator's decisions, and with ground that is still unconfirmed.
"$sprayd" demo $job --crew=false --state "$work/decided" --speedup 20 \
  --fault link-drop-to-reboot,sortie=1,sprayed=120 --fault link-drop-to-reboot,sortie=2,sprayed=60 &
for sortie in 1 2; do
  await '"next":\{"verb":"serviced"' && "$sprayd" ctl serviced
  await '"next":\{"verb":"launch"' && "$sprayd" ctl launch
  await '"state":"servicing","sortie":'$((sortie + 1))
  if ((sortie == 1)); then
    "$sprayd" ctl accept
    "$sprayd" ctl resume reorder
  fi
done
"$sprayd" ctl spray-again 1
"$sprayd" ctl skip North
kill $! && wait $!
keep decided

# PX4, with the daemon killed while the second sortie sprays.
"$sprayd" sim $job --link "tcpin:$link" --firmware px4 --speedup 10 &
"$sprayd" run $job --link "tcp:$link" --gcs none --auto-launch --state "$work/killed" &
await '"sortie":2,"sorties":[0-9]+,"sprayed_pct":[6-9][0-9]\..*"pumping":true'
kill -KILL $!
keep killed
