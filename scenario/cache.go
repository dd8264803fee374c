package scenario

import (
	"crypto/sha256"
	"encoding/hex"
	"sync/atomic"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/base/config"
	"github.com/wcbplan/wcbplan/internal/base/memo"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
)

// cache is shared by a loaded scenario and all that derive from it, so that a
// sweep reads each file once and builds each network and plant once.
type cache struct {
	files      memo.Table[config.Path, file]
	topologies memo.Table[config.Path, *datafile.Topology]
	spots      memo.Table[config.Path, *datafile.Topology]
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
	datafile.Content
	sha256 string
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

func (c *cache) file(path config.Path) (file, error) {
	return c.files.Get(path, func() (file, error) {
		content, err := datafile.Read(string(path))
		return newFile(content), err
	})
}

func newFile(content datafile.Content) file {
	sum := sha256.Sum256(content.Text)
	return file{content, hex.EncodeToString(sum[:])}
}

// text is the one way to a data file's content, so that no reader can forget to warn
// of one that looks garbled.
func (c *cache) text(path config.Path, f *findings) ([]byte, error) {
	content, err := c.file(path)
	f.warnings = append(f.warnings, content.Warnings...)
	return content.Text, err
}

func (c *cache) topology(path config.Path, f *findings) (*datafile.Topology, error) {
	text, err := c.text(path, f)
	if err != nil {
		return nil, err
	}
	return c.topologies.Get(path, func() (*datafile.Topology, error) {
		return datafile.ParseTopology(string(path), text)
	})
}
