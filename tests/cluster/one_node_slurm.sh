#!/bin/bash
# Run a command beside a real one-node SLURM: one_node_slurm.sh WORK_FOLDER COMMAND...
#
# It needs root, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2. The daemons and the command run
# as the user `slurm`, in a network namespace that has only loopback. That matters: where SLURM's client has no
# configuration, merely starting Snakemake with its plugin looks a controller up in the DNS.
set -euo pipefail
work=$1
shift

if [ "$(id -un)" != slurm ]; then
    cp "$0" "$work/one_node_slurm.sh"
    chown -R slurm: "$work"
    exec unshare -n bash -ec 'ip link set lo up; ip address add 127.0.0.2/8 dev lo; exec "$@"' - \
        setpriv --reuid slurm --regid slurm --init-groups \
        env -i HOME="$work" LANG=C.UTF-8 PATH=/usr/bin:/usr/sbin:/bin bash "$work/one_node_slurm.sh" "$work" "$@"
fi

cd "$work"
mkdir -p slurm/{state,spool,bin}
here=$work/slurm
host=$(hostname -s)
export SLURM_CONF=$here/slurm.conf
cat > "$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmUser=slurm
SlurmdUser=slurm
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket=$here/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
AccountingStorageType=accounting_storage/none
MpiDefault=none
SelectType=select/cons_tres
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
MinJobAge=600
StateSaveLocation=$here/state
SlurmdSpoolDir=$here/spool
SlurmctldPidFile=$here/slurmctld.pid
SlurmdPidFile=$here/slurmd.pid
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=main Nodes=ALL Default=YES MaxTime=INFINITE State=UP
CONF
echo CgroupAutomount=no > "$here/cgroup.conf"

# The plugin drops SLURM_CONF before its inner srun.
printf '#!/bin/sh\nSLURM_CONF=%s exec /usr/bin/srun "$@"\n' "$SLURM_CONF" > "$here/bin/srun"
chmod +x "$here/bin/srun"
export PATH=$here/bin:$PATH

daemons=()
trap 'kill "${daemons[@]}" 2> /dev/null; wait' EXIT
mungekey --create --force --keyfile "$here/munge.key"
munged --foreground --force --key-file "$here/munge.key" --socket "$here/munge.socket" \
    --pid-file "$here/munged.pid" --seed-file "$here/munged.seed" &> "$here/munged.log" &
daemons+=($!)
for _ in {1..100}; do [ -S "$here/munge.socket" ] && break || sleep 0.1; done
slurmctld -D &> "$here/slurmctld.log" &
daemons+=($!)
slurmd -D &> "$here/slurmd.log" &
daemons+=($!)
for _ in {1..30}; do [ "$(sinfo --noheader --format %t 2> /dev/null)" = idle ] && break || sleep 1; done

timeout -k 10 400 "$@" || { tail -n 20 "$here"/*.log; exit 1; }
