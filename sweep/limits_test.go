package sweep

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/internal/textfile"
)

func twoPoints(t *testing.T) *Job {
	t.Helper()
	plan := Plan{Axes: []Axis{{Key: "epoch", Values: []string{"1s", "2s"}}}}
	return testkit.Must(NewJob(testkit.Bernoulli(t, "0.9"), plan, 1))
}

// padded returns a file that goes on with zeros up to a size, and takes no room for them.
func padded(t *testing.T, text string, size int64) string {
	t.Helper()
	if runtime.GOOS == "windows" && size > 1<<30 {
		t.Skip("Windows would write the zeros out")
	}
	path := testkit.Write(t, t.TempDir(), "file", text)
	testkit.Must(0, os.Truncate(path, size))
	return path
}

func TestALongShardOpensHoweverItWasSaved(t *testing.T) {
	var written strings.Builder
	shard := testkit.Must(twoPoints(t).Run(t.Context(), Options{Shard: 1, Shards: 1}))
	testkit.Must(0, shard.WriteJSON(&written))
	text := written.String() + strings.Repeat(" ", headBytes)
	var packed strings.Builder
	w := testkit.Must(gzip.NewWriterLevel(&packed, gzip.NoCompression))
	testkit.Must(w.Write([]byte(text)))
	testkit.Must(0, w.Close())
	utf16 := testkit.Must(unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(text))
	for _, saved := range []string{text, "\ufeff" + text, utf16, packed.String()} {
		r, err := ReadShard(testkit.Write(t, t.TempDir(), "shard", saved))
		if err != nil || r.Checksum != shard.Checksum || len(r.Points) != 2 {
			t.Errorf("%.20q: %v", saved, err)
		}
	}
}

func TestALongFileIsRefusedByItsBeginningOrItsSize(t *testing.T) {
	for _, start := range []string{"", "src,dst\n", `["axes"]`, `{"version": 1, "a": {"axes": [`, `{"a": 1} "axes"`} {
		_, err := ReadShard(padded(t, start, 2*headBytes))
		if !strings.Contains(fmt.Sprint(err), "file: is not a shard") {
			t.Errorf("%q gives %v", start, err)
		}
	}
	_, err := ReadShard(padded(t, `{"version":1,"axes":[`, maxShardBytes+1))
	if !strings.Contains(fmt.Sprint(err), "file: holds more than the limit of 16 GiB") {
		t.Errorf("got %v", err)
	}
}

func TestALongShardIsRefusedByAnErrorNearItsStart(t *testing.T) {
	for start, want := range map[string]string{
		`{"axes":[`:                              "invalid character",
		`{"axes":` + strings.Repeat("[", 10_000): "exceeded max depth",
	} {
		_, err := ReadShard(padded(t, start, maxShardBytes))
		if got := fmt.Sprint(err); !strings.Contains(got, "is not a whole shard") || !strings.Contains(got, want) {
			t.Errorf("%.20q gives %v", start, err)
		}
	}
}

func TestOnlyAFileWithinTheLimitIsHashed(t *testing.T) {
	var hashed bytes.Buffer
	hashIfFile(&hashed, padded(t, "large", textfile.MaxBytes+1))
	hashIfFile(&hashed, testkit.Write(t, t.TempDir(), "file", "small"))
	if hashed.String() != "small" {
		t.Errorf("hashed %.20q", &hashed)
	}
}

func TestAnEndlessLineIsNoPartOfACheckpoint(t *testing.T) {
	job, path := twoPoints(t), padded(t, "", 2*maxCheckpointLine)
	_, err := job.Run(t.Context(), Options{Checkpoint: path})
	if !strings.Contains(fmt.Sprint(err), "is not a checkpoint of this sweep") {
		t.Errorf("got %v", err)
	}
	testkit.Must(0, os.Remove(path))
	testkit.Must(job.Run(t.Context(), Options{Checkpoint: path}))
	intact := testkit.Read(t, path)
	path = padded(t, intact, 2*maxCheckpointLine)
	testkit.Must(job.Run(t.Context(), Options{Checkpoint: path}))
	if got := testkit.Read(t, path); got != intact {
		t.Errorf("%d bytes are left, want %d", len(got), len(intact))
	}
}

func FuzzShardHead(f *testing.F) {
	f.Add([]byte(`{"version":1,"id":"a","axes":[`))
	f.Add([]byte(`{"version":1,"id":"a\u00e9","axes":[{"values":[1.5e3,null]}]}`))
	f.Fuzz(func(t *testing.T, head []byte) {
		isPacked := bytes.HasPrefix(head, []byte{0x1f, 0x8b})
		if beginsLikeAShard(head) && !isPacked && !bytes.ContainsRune(head, '{') {
			t.Errorf("%q passes for a shard", head)
		}
		if err := checkSyntaxSoFar(head[:len(head)/2]); err != nil && json.Valid(head) {
			t.Errorf("the first half of %q is refused: %v", head, err)
		}
	})
}
