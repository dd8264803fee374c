package main

import (
	"crypto/rand"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
)

const slurmConf = `ClusterName=test
SlurmctldHost=%[2]s(127.0.0.2)
AuthType=auth/munge
AuthInfo=socket=%[1]s/munge.socket
SlurmUser=root
StateSaveLocation=%[1]s/state
SlurmdSpoolDir=%[1]s/spool
SlurmctldPidFile=%[1]s/slurmctld.pid
SlurmdPidFile=%[1]s/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MaxArraySize=4
MailProg=/bin/true
SelectType=select/cons_tres
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=%[2]s NodeAddr=127.0.0.2 CPUs=4
PartitionName=main Nodes=ALL Default=YES State=UP
`

// startSlurm is for a shell with a network and processes of its own, so that the
// daemons reach nothing else and end with it. Name lookup needs an address besides
// 127.0.0.1.
const startSlurm = `
mkdir "$DIR/state" "$DIR/spool"
ip link set lo up
ip address add 127.0.0.2/8 dev lo
munged --foreground --force --socket="$DIR/munge.socket" --key-file="$DIR/munge.key" --pid-file="$DIR/munge.pid" --seed-file="$DIR/munge.seed" >"$DIR/munged.log" 2>&1 &
until [ -S "$DIR/munge.socket" ]; do sleep 0.1; done
slurmctld -D >"$DIR/slurmctld.log" 2>&1 &
controller=$!
slurmd -D >"$DIR/slurmd.log" 2>&1 &
until [ "$(sinfo --noheader --format=%t)" = idle ]; do sleep 0.2; kill -0 $controller; kill -0 $!; done
`

// onSlurm runs a shell script in a folder, beside a Slurm cluster of one node.
func onSlurm(t *testing.T, folder, script string) string {
	t.Helper()
	for program, debianPackage := range map[string]string{"slurmctld": "slurm-wlm", "slurmd": "slurm-wlm",
		"sbatch": "slurm-wlm", "munged": "munge", "ip": "iproute2"} {
		testkit.Program(t, debianPackage, program)
	}
	unshare := testkit.Program(t, "util-linux", "unshare")
	alone := []string{"--net", "--pid", "--fork", "--kill-child", "--mount-proc"}
	if out, err := exec.CommandContext(t.Context(), unshare, append(alone, "true")...).CombinedOutput(); err != nil {
		testkit.Unavailable(t, "Slurm needs a network of its own, which takes root: %s", out)
	}
	dir := testkit.Must(os.MkdirTemp("", "slurm")) //nolint:usetesting // a socket's path must be short
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	host, _, _ := strings.Cut(testkit.Must(os.Hostname()), ".")
	testkit.Write(t, dir, "munge.key", rand.Text()+rand.Text())
	conf := testkit.Write(t, dir, "slurm.conf", fmt.Sprintf(slurmConf, dir, host))

	command := exec.CommandContext(t.Context(), "timeout",
		append(append([]string{"--signal=KILL", "1200", unshare}, alone...), "sh", "-ec", startSlurm+script)...)
	command.Dir = folder
	command.Env = append(os.Environ(), "DIR="+dir, "SLURM_CONF="+conf, "PATH="+os.Getenv("PATH")+":/usr/sbin:/sbin")
	out, err := command.CombinedOutput()
	if err != nil {
		for _, log := range testkit.Must(filepath.Glob(dir + "/*.log")) {
			t.Logf("%s:\n%s", log, testkit.Read(t, log))
		}
		t.Fatalf("%v\n%s", err, out)
	}
	return string(out)
}

func TestSlurmSubmitsOnlyWhatIsMissing(t *testing.T) {
	t.Parallel()
	testkit.Long(t)
	folder := filepath.Join(t.TempDir(), `it's 100% $(exit 1)`)
	if err := os.Mkdir(folder, 0o700); err != nil {
		t.Fatal(err)
	}
	const sweep = `wcbplan sweep dept --set 'name=$(exit 1); "a"' --vary event_rate=0:1:0.25 --simulate --runs 2 --epochs 40 --seed 3`
	shellIn(t, folder, sweep+" -o here.html")
	// The first try holds the array, cancels its second task and lets the others run.
	out := onSlurm(t, folder, sweep+` -o slurm.html --slurm --shards 3 --sbatch=--hold -- --comment='mine; all mine' &
		first=$!
		until [ -s slurm.html.*.shards/job ]; do sleep 0.1; done
		job=$(cat slurm.html.*.shards/job)
		squeue --noheader --format='comment %k'
		scancel "${job}_2"
		scontrol release "${job}_1" "${job}_3"
		wait $first || echo "status $?"
		`+sweep+` -o slurm.html --slurm --shards 3
		cp slurm.html "$DIR/three.html"
		# Five shards pass this cluster's MaxArraySize.
		`+sweep+` -o slurm.html --slurm --shards 5
		cmp slurm.html "$DIR/three.html"`)
	for _, want := range []string{"submitted 3 of 3 shards", "comment mine; all mine",
		"1 shard did not finish, the first being 2/3", "status 1", "submitted 1 of 3 shards",
		"submitted 2 of 5 shards"} {
		if !strings.Contains(out, want) {
			t.Errorf("%q is not in\n%s", want, out)
		}
	}
	if files := testkit.Must(os.ReadDir(folder)); len(files) != 2 ||
		testkit.Read(t, filepath.Join(folder, "slurm.html")) != testkit.Read(t, filepath.Join(folder, "here.html")) {
		t.Errorf("the bytes differ from one run's, or %v are left", files)
	}
}
