package scenario

import (
	"crypto/sha256"
	"encoding/hex"
	"hash"
	"io"
	"sync"
	"sync/atomic"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/config"
	"github.com/wcbplan/wcbplan/internal/memo"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
)

// cache is shared by a loaded scenario and all that derive from it, so that a
// sweep reads each file once and builds each network and plant once.
type cache struct {
	files      memo.Table[config.Path, *file]
	topologies memo.Table[reading, *datafile.Topology]
	spots      memo.Table[reading, *datafile.Topology]
	pictures   memo.Table[config.Path, datafile.Picture]
	profiles   memo.Table[config.Path, resolved[*profile]]
	plants     memo.Table[plantKey, resolved[*etc.System]]

	networks     atomic.Pointer[memo.Table[uint64, resolved[*Network]]]
	networkLinks atomic.Int64 // in networks, to bound its memory
}

// maxCachedLinks is about half a gigabyte of tables.
const maxCachedLinks = 32_000_000

// cachedSize counts a network's links once for each channel that floods use, and the
// tables of a small network as the links that would take as much memory.
func cachedSize(n *Network) int64 {
	const bytesOfALink, bytesOfAPair, linkListInChannels = 16, 86, 6
	small := min(len(n.IDs), 256)
	each := len(n.Links) + small*small*bytesOfAPair/bytesOfALink
	return int64(each * (len(n.hopping) + linkListInChannels))
}

type resolved[T any] struct {
	value T
	found *findings
}

type file struct {
	*datafile.File
	// digest reads the whole text once more, so it is left until it is needed.
	digest func() (textDigest, error)
}

type textDigest struct {
	sha256 string
	bytes  int
}

// reading is a file and the way to read it.
type reading struct {
	path    config.Path
	options datafile.Options
}

func newCache() *cache {
	c := &cache{}
	c.plants.Limit = 256
	c.forgetNetworks()
	return c
}

func (c *cache) forgetNetworks() {
	c.networks.Store(&memo.Table[uint64, resolved[*Network]]{Limit: 256})
	c.networkLinks.Store(0)
}

func (c *cache) network(key uint64, build func() resolved[*Network]) resolved[*Network] {
	table := c.networks.Load()
	r, _ := table.Get(key, func() (resolved[*Network], error) {
		r := build()
		if r.value == nil {
			return r, nil
		}
		cachedLinks := c.networkLinks.Add(cachedSize(r.value))
		if cachedLinks > maxCachedLinks {
			c.forgetNetworks()
			_, _ = c.networks.Load().Get(key, func() (resolved[*Network], error) { return r, nil })
		}
		return r, nil
	})
	return r
}

func (c *cache) file(path config.Path) (*file, error) {
	return c.files.Get(path, func() (*file, error) {
		opened, err := datafile.Open(string(path))
		if err != nil {
			return nil, err
		}
		return &file{opened, sync.OnceValues(func() (textDigest, error) { return digestOf(opened.WriteText) })}, nil
	})
}

// digestOf takes a function that writes a text.
func digestOf(write func(io.Writer) error) (textDigest, error) {
	hash := &countingHash{Hash: sha256.New()}
	err := write(hash)
	return textDigest{hex.EncodeToString(hash.Sum(nil)), hash.bytes}, err
}

type countingHash struct {
	hash.Hash
	bytes int
}

func (h *countingHash) Write(data []byte) (int, error) {
	h.bytes += len(data)
	return h.Hash.Write(data)
}

// open is the one way to a data file's content, so that no reader can forget to warn
// of one that looks garbled.
func (c *cache) open(path config.Path, f *findings) (*datafile.File, error) {
	opened, err := c.file(path)
	if err != nil {
		return nil, err
	}
	f.warnings = append(f.warnings, opened.Warnings...)
	return opened.File, nil
}

func (c *cache) topology(r reading, f *findings) (*datafile.Topology, error) {
	opened, err := c.open(r.path, f)
	if err != nil {
		return nil, err
	}
	return c.topologies.Get(r, func() (*datafile.Topology, error) { return datafile.ParseTopology(opened, r.options) })
}
