#!/usr/bin/env bash
# Runs experiments through a real one-node Slurm, and compares their tables with
# a local run's. See docs/clusters.md. The cases are listed at the end.
#
# Needs root, Go, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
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
	go build -C "$root" -o "$dir/warmstart" ./experiments
	cp -r "$root/examples" "$dir" # for the cases' specs to name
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
		NodeName=localhost NodeAddr=127.0.0.1 CPUs=8 RealMemory=4096
		PartitionName=test Nodes=localhost Default=YES
		PartitionName=lean Nodes=localhost MaxMemPerCPU=150
		PartitionName=closed Nodes=localhost State=INACTIVE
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

# submit NAME FLAG... computes the experiment NAME of NAME.toml here, and then
# queues it with those flags. It sets array and collect to the jobs' ids, and logs to their folder.
submit() {
	local name=$1
	shift
	./warmstart "$name" --spec "$name.toml" --seed 7 --out local >local.log 2>&1
	./warmstart slurm "$name" --spec "$name.toml" --seed 7 --out "$out" --submit "$@" 2>&1 | tee submit.log
	array=$(sed -n 's/^array job \([0-9]*\):.*/\1/p' submit.log)
	collect=$(sed -n 's/^collect job \([0-9]*\):.*/\1/p' submit.log)
	logs=$(echo "$out/slurm/$name"-*/logs)
}

# expect_job ID TEXT... wants each text in Slurm's record of the job.
expect_job() {
	local text
	scontrol show job "$1" >"$dir/job.log"
	for text in "${@:2}"; do expect "$text" "$dir/job.log"; done
}

# compare NAME waits for the queue to empty, and wants the local run's tables.
compare() {
	local table
	await "the jobs of $1" queue_is_empty
	for table in "$1.csv" "$1.wide.csv"; do
		cmp "$dir/local/$table" "$out/$table" || fail "$table differs from the local run's"
	done
	echo "ok: the cluster's $1.csv ($(wc -l <"$out/$1.csv") lines) equals the local run's"
}

# sweep NAME KAPPAS writes NAME.toml, with 12 runs for each κ.
sweep() {
	cat >"$1.toml" <<-SPEC
		[experiment.$1]
		realizations = 3
		iterations   = 8
		seed         = 1
		snr_db       = 40
		signal       = { kind = "bernoulli-gaussian", n = 2048, sparsity = 0.1 }
		operator     = { kind = "fijl" }
		denoiser     = { kind = "bernoulli-gaussian" }
		sweep        = { kappa = [$2], delta = [0.4, 0.6] }
		curve        = [{ algorithm = "vamp" }, { algorithm = "ws-cg", label = '<b>&"=1+1' }]
	SPEC
}

# A task is lost, and retried as the collect job's log advises.
lost_task() {
	local log retry
	sweep study "1, 10, 100"
	# Nothing starts while the partition is down, so task 2 never runs.
	scontrol update PartitionName=test State=DOWN
	submit study --tasks 9 --throttle 2 --sbatch time=5 --sbatch mem=400M --sbatch "comment=$comment"
	expect "36 runs in 4 tasks" submit.log
	expect_job "$array" ArrayTaskThrottle=2
	[[ $(squeue --noheader --jobs="$collect" --format=%k) == "$comment" ]] || fail "the --sbatch option did not reach Slurm intact"
	rm study.toml # the tasks have their own copies of the spec and the program
	mv warmstart moved
	scancel "${array}_2"
	scontrol update PartitionName=test State=UP
	await "the array and its collect job" queue_is_empty

	log=$logs/collect_$collect.log
	cat "$log"
	expect_job "$collect" JobState=FAILED ExitCode=1:0
	expect "9 of 36 runs are missing" "$log"
	expect "Missing shards, of 4: 2." "$log"
	expect "--shard 2/4" "$log"
	[[ ! -e $out/study.csv ]] || fail "collect wrote a table although runs are missing"

	# Paste the commands that the log gives, as a user would, from another folder,
	# with the memory raised as the manual says.
	retry=$(cd / && SBATCH_TIMELIMIT=9 sh -c "$(sed -n '/^  sbatch /s/=400M/=500M/p' "$log")")
	expect_job "${retry##* }" MinMemoryNode=500M TimeLimit=00:05:00 ArrayTaskThrottle=2
	await "the retried task" queue_is_empty
	expect "9 runs: 0 stored, 9 to compute" "$logs/${retry##* }_2.log"
	(cd / && sh -c "$(grep '^  sh ' "$log")") >collect.log
	compare study
	expect '&lt;b&gt;&amp;' "$out/study.html"
	mv moved warmstart
}

# A site's MaxMemPerCPU makes Slurm add cores, and its variables contradict --sbatch.
strict_site() {
	sweep strict 30
	SBATCH_PARTITION=closed SBATCH_TIMELIMIT=9 SBATCH_MEM_PER_NODE=10 \
		submit strict --tasks 1 --sbatch partition=lean --sbatch "-t 5" --sbatch cpus-per-task=2 --sbatch mem-per-cpu=401
	compare strict
	expect_job "$array" Partition=lean TimeLimit=00:05:00 CPUs/Task=6
	expect "12 to compute, 2 at a time" "$logs/${array}_0.log"
}

# A set of images, swept, with an algorithm in another process.
own_method() {
	mkdir photographs
	cp "$root/experiments/internal/picture/bundled/bee.png" "photographs/a b&c.png"
	cp "$root/experiments/internal/picture/testdata/ramp_grey8.png" photographs
	cat >own.toml <<-SPEC
		version = 2
		[experiment.own]
		realizations = 2
		iterations   = 4
		metric       = "psnr"
		signal       = { kind = "image", path = "photographs", size = 32 }
		operator     = { kind = "gaussian" }
		denoiser     = { kind = "nlm" }
		sweep        = { delta = [0.3, 0.6] }
		curve        = [{ algorithm = "amp" }, { algorithm = "command", run = ["/usr/bin/python3", "examples/amp.py"] }]
	SPEC
	PYTHONPATH=$root/python PYTHONDONTWRITEBYTECODE=1 submit own --tasks 3
	expect "16 runs in 3 tasks" submit.log
	compare own
	cmp {"$dir/local","$out"}/own.table.tex
	cmp {"$dir/local","$out"}/"own.images/command-a b&c-delta=0.6.npy"
}

cd "$dir"
start_cluster
echo "Slurm is up, on $(xargs <listeners.log)"

# A new case writes NAME.toml and its inputs, and calls "submit NAME" and "compare NAME".
lost_task
strict_site
own_method
