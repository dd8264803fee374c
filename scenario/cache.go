package scenario

import (
	"crypto/sha256"
	"encoding/hex"
	"hash"
	"io"
	"sync"
	"sync/atomic"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/memo"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
	"github.com/wcbplan/wcbplan/scenario/internal/layered"
)

// cache is shared by a loaded scenario and all scenarios that are derived from it. A sweep therefore reads
// each file only once, and builds each network and each plant only once.
type cache struct {
	files      memo.Table[layered.Path, *file]
	topologies memo.Table[reading, *datafile.Topology]
	pictures   memo.Table[layered.Path, datafile.Picture]
	profiles   memo.Table[layered.Path, resolved[*profile]]
	plants     memo.Table[plantKey, resolved[*etc.System]]

	networks     atomic.Pointer[memo.Table[uint64, resolved[*Network]]]
	networkLinks atomic.Int64 // the sum of cachedSize over networks
}

// maxCachedLinks limits the cached networks to about half a gigabyte.
const maxCachedLinks = 32_000_000

// cachedSize estimates a network's memory as a number of links. Each link counts once for each channel of
// the hopping sequence, and six more times for the lists of links. The tables that floodcore keeps for
// pairs of nodes count as the links that would take as much memory.
func cachedSize(n *Network) int64 {
	const bytesOfALink, bytesOfAPair, linkListInChannels = 16, 86, 6
	small := min(len(n.IDs), 256)
	each := len(n.Links) + small*small*bytesOfAPair/bytesOfALink
	return int64(each * (len(n.hopping) + linkListInChannels))
}

// resolved is a cached part of a scenario, with the problems and warnings that building it gave.
type resolved[T any] struct {
	value T
	found *findings
}

type file struct {
	*datafile.File
	// digest returns the hash and the size of the text. It reads the whole file again, so it runs only on
	// demand.
	digest func() (textDigest, error)
}

type textDigest struct {
	sha256 string
	bytes  int
}

// reading identifies a data file together with the options that it is parsed with.
type reading struct {
	path       layered.Path
	options    datafile.Options
	candidates bool // the file lists candidate spots, and not the network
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

// network returns the cached network for a key, and builds it if there is none. If the cached networks
// then take too much memory, it drops all but the new one.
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

func (c *cache) file(path layered.Path) (*file, error) {
	return c.files.Get(path, func() (*file, error) {
		opened, err := datafile.Open(string(path))
		if err != nil {
			return nil, err
		}
		return &file{opened, sync.OnceValues(func() (textDigest, error) { return digestOf(opened.WriteText) })}, nil
	})
}

// digestOf returns the hash and the size of the text that write produces.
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

// open returns a data file, and adds the file's warnings, such as one about garbled text, to f. Read data
// files through it, so that these warnings are never lost.
func (c *cache) open(path layered.Path, f *findings) (*datafile.File, error) {
	opened, err := c.file(path)
	if err != nil {
		return nil, err
	}
	f.warnings = append(f.warnings, opened.Warnings...)
	return opened.File, nil
}
