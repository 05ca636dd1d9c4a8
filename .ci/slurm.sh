#!/usr/bin/env bash
# Runs the script of `epilag slurm` on a real one-node Slurm, cancels a task, submits it again, and
# compares the merged results with one unbroken run. Needs root, on Debian.
# Usage: slurm.sh PROGRAM
set -euo pipefail
program=$(realpath "$1")

if [ "${2:-}" != inside ]; then
    "$(dirname "$0")/install.sh" slurm-wlm munge iproute2
    # A network of its own keeps the cluster to loopback, and off any ports in use.
    exec unshare --net --uts "$0" "$program" inside
fi

hostname localhost
ip link set lo up
# The resolver ignores IPv4 while 127.0.0.1 is the only address.
ip address add 127.0.0.2/8 dev lo

root=$(mktemp -d)
chmod 755 "$root"
daemons=()
stop() {
    local status=$?
    [ "$status" = 0 ] || tail -n 20 "$root"/*.log "$root"/*/slurm-*.out
    timeout 10 scancel --user=root || true
    kill "${daemons[@]}" || true
    wait
    rm -rf "$root"
    exit "$status"
}
trap stop EXIT

# Repeats a command until it succeeds, for up to five minutes.
until_so() {
    for _ in $(seq 3000); do
        "$@" && return
        sleep 0.1
    done
    echo "timed out waiting for: $*" >&2
    return 1
}
node_is_idle() { [ "$(sinfo --noheader --format=%t 2>/dev/null)" = idle ]; }
queue_is_empty() { [ -z "$(squeue --noheader)" ]; }

export SLURM_CONF=$root/slurm.conf
cat > "$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$root/munge.socket
StateSaveLocation=$root/state
SlurmdSpoolDir=$root/spool
SlurmctldPidFile=$root/slurmctld.pid
SlurmdPidFile=$root/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=localhost Default=YES State=UP
CONF
mkdir "$root/state" "$root/spool"
(umask 077 && head -c 128 /dev/urandom > "$root/munge.key")
munged --foreground --key-file="$root/munge.key" --socket="$root/munge.socket" \
    --pid-file="$root/munge.pid" --seed-file="$root/munge.seed" &> "$root/munge.log" &
daemons+=($!)
until_so test -S "$root/munge.socket"
slurmctld -D &> "$root/slurmctld.log" &
daemons+=($!)
slurmd -D &> "$root/slurmd.log" &
daemons+=($!)
until_so node_is_idle

mkdir "$root/it's a \$study"
cd "$root/it's a \$study"
"$program" example antigen-or-pcr > "the office.toml"
options=("the office.toml" --set simulation.horizon=20000)
"$program" slurm "${options[@]}" --shards 3 --threads 1 --save-every 0.2 -- --time=10 > submit.sh

array=$(sh submit.sh | grep -oE '[0-9]+' | sed -n 1p)
until_so test -e "results/the office/.work/shard-2-of-3.open"
scancel "${array}_2"
until_so queue_is_empty
refusal=$("$program" merge "${options[@]}" 2>&1) && exit 1
grep "shard 2/3 is unfinished" <<< "$refusal"

array=$(sh submit.sh | grep -oE '[0-9]+' | sed -n 1p)
until_so queue_is_empty
grep "resuming from saved work" "slurm-${array}_2.out"
"$program" run "${options[@]}" --out whole --quiet
diff -r whole results
echo "Slurm: the merged shards are the same as one run"
