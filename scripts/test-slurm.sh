#!/usr/bin/env bash
# Runs a sweep through a real one-node Slurm, loses one task, retries it, and
# compares the result with a local run. See docs/clusters.md.
#
# Needs root, Go, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2.
set -euo pipefail
export PATH=$PATH:/usr/sbin:/sbin

fail() {
	echo "test-slurm: $*" >&2
	exit 1
}

# Build first, while modules can still be downloaded. Then start again in
# namespaces with a host name of their own and no network but loopback, where
# neither this machine's name nor a Slurm that it already runs can interfere.
if [[ ${1-} != --inside ]]; then
	((EUID == 0)) || fail "slurmd needs root; run this with sudo"
	for tool in go munged mungekey slurmctld slurmd sbatch ip ss unshare; do
		command -v "$tool" >/dev/null || fail "$tool is missing; this needs Go, and: apt-get install slurm-wlm munge iproute2"
	done
	unshare --net --uts true || fail "cannot make a network namespace; a container needs CAP_SYS_ADMIN for that"
	dir=$(mktemp -d /tmp/warmstart-slurm.XXXXXX) # short, as a socket's path must be
	trap 'rm -rf "$dir"' EXIT
	go build -C "$(dirname "$0")/.." -o "$dir/warmstart" ./experiments
	exec unshare --net --uts bash "$0" --inside "$dir"
fi

dir=${2:?}
out="$dir/it's 100%a \"full\""
comment="two words, a 'quote' and a #"
daemons=()

# await WHAT COMMAND... waits up to a minute for the command to succeed.
await() {
	local what=$1 deadline=$((SECONDS + 60))
	shift
	until "$@"; do
		((SECONDS < deadline)) || fail "timed out waiting for $what"
		sleep 0.2
	done
}

# expect TEXT FILE
expect() { grep -qF -- "$1" "$2" || fail "$2 does not say: $1"; }

queue_is_empty() {
	local jobs
	jobs=$(squeue --noheader) && [[ -z $jobs ]]
}

node_is_idle() { [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }

stop() {
	local status=$? i
	set +e
	if ((status != 0)); then
		tail -n 20 "$dir"/*.log "$out"/slurm/*/logs/* >&2
		if ((${#daemons[@]} == 3)); then # a task would outlive the daemons
			timeout 10 scancel --user=root
			sleep 2
		fi
	fi
	for ((i = ${#daemons[@]} - 1; i >= 0; i--)); do
		kill "${daemons[i]}"
		timeout 10 tail --pid="${daemons[i]}" --sleep-interval=0.1 -f /dev/null || kill -KILL "${daemons[i]}"
	done
	rm -rf "$dir"
}
trap stop EXIT
trap 'exit 130' INT
trap 'exit 143' TERM

start() {
	"$@" >"$dir/$1.log" 2>&1 &
	daemons+=($!)
}

start_cluster() {
	hostname localhost
	ip link set lo up
	# glibc resolves no IPv4 address for Slurm while 127.0.0.1 is the only one.
	ip address add 127.0.0.2/8 dev lo

	unset "${!SLURM_@}" "${!SBATCH_@}" "${!SQUEUE_@}"
	export SLURM_CONF=$dir/slurm.conf
	cat >"$SLURM_CONF" <<-CONF
		ClusterName=warmstart
		SlurmUser=root
		SlurmctldHost=localhost(127.0.0.1)
		CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
		AuthInfo=socket=$dir/munge.socket
		SlurmctldPidFile=$dir/slurmctld.pid
		SlurmdPidFile=$dir/slurmd.pid
		StateSaveLocation=$dir/state
		SlurmdSpoolDir=$dir/spool
		MailProg=/bin/true
		ProctrackType=proctrack/linuxproc
		SelectType=select/cons_tres
		SelectTypeParameters=CR_CPU_Memory
		SchedulerParameters=batch_sched_delay=0,sched_interval=1
		SlurmdParameters=config_overrides
		MaxArraySize=4
		NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=2048
		PartitionName=test Nodes=localhost Default=YES
	CONF
	mkdir state spool
	chmod 755 . # munged wants every user to reach its socket
	mungekey --create --keyfile="$dir/munge.key"
	start munged --foreground --key-file="$dir/munge.key" --socket="$dir/munge.socket" \
		--pid-file="$dir/munged.pid" --seed-file="$dir/munged.seed"
	await munged test -S munge.socket
	start slurmctld -D
	start slurmd -D
	await "the node" node_is_idle

	ss --no-header --listening --numeric --tcp --udp | awk '{print $5}' | sort >listeners.log
	[[ $(xargs <listeners.log) == "127.0.0.1:6817 127.0.0.1:6818" ]] || fail "the daemons do not listen on loopback alone"
}

cd "$dir"
start_cluster
echo "Slurm is up, on $(xargs <listeners.log)"

cat >study.toml <<'SPEC'
[experiment.study]
realizations = 3
iterations   = 8
seed         = 1
snr_db       = 40
signal       = { kind = "bernoulli-gaussian", n = 2048, sparsity = 0.1 }
operator     = { kind = "fijl" }
denoiser     = { kind = "bernoulli-gaussian" }
sweep        = { kappa = [1, 10, 100], delta = [0.4, 0.6] }
curve        = [{ algorithm = "vamp" }, { algorithm = "ws-cg", label = '<b>&"=1+1' }]
SPEC
./warmstart study --spec study.toml --seed 7 --out local >local.log 2>&1

# Nothing starts while the partition is down, so task 2 never runs.
scontrol update PartitionName=test State=DOWN
./warmstart slurm study --spec study.toml --seed 7 --out "$out" --tasks 9 --submit \
	--sbatch time=5 --sbatch "comment=$comment" 2>&1 | tee submit.log
expect "36 runs in 4 tasks" submit.log
array=$(sed -n 's/^array job \([0-9]*\):.*/\1/p' submit.log)
collect=$(sed -n 's/^collect job \([0-9]*\):.*/\1/p' submit.log)
[[ $(squeue --noheader --jobs="$collect" --format=%k) == "$comment" ]] || fail "the --sbatch option did not reach Slurm intact"
rm warmstart study.toml # the tasks have their own copies
scancel "${array}_2"
scontrol update PartitionName=test State=UP
await "the array and its collect job" queue_is_empty

logs=("$out"/slurm/study-*/logs)
log=${logs[0]}/collect_$collect.log
cat "$log"
scontrol show job "$collect" >collect-job.log
expect "JobState=FAILED" collect-job.log
expect "ExitCode=1:0" collect-job.log
expect "9 of 36 runs are missing" "$log"
expect "Missing shards, of 4: 2." "$log"
expect "--shard 2/4" "$log"
expect "sbatch --array=2 " "$log"
[[ ! -e $out/study.csv ]] || fail "collect wrote a table although runs are missing"

# Paste the commands that the log gives, as a user would, from another folder.
cd /
retry=$(sh -c "$(grep '^  sbatch ' "$log")")
await "the retried task" queue_is_empty
expect "9 runs: 0 stored, 9 to compute" "${logs[0]}/${retry##* }_2.log"
sh -c "$(grep '^  sh ' "$log")" >"$dir/collect.log"

for table in study.csv study.wide.csv; do
	cmp "$dir/local/$table" "$out/$table" || fail "$table differs from the local run's"
done
expect '&lt;b&gt;&amp;' "$out/study.html"
echo "ok: the cluster's study.csv ($(wc -l <"$out/study.csv") lines) equals the local run's"
