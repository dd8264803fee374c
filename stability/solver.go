package stability

import (
	"context"
	"errors"

	"github.com/wcbplan/wcbplan/stability/internal/sdp"
)

// solver runs CSDP, and remembers whether it gave up. What it then leaves is checked like any
// solution, since near the best rate it often stops with a point that still proves the theorem.
type solver struct {
	// gaveUp is nil unless it did so on the last problem.
	gaveUp *sdp.GaveUpError
}

func (s *solver) solve(ctx context.Context, p sdp.Problem) ([]float64, error) {
	y, err := sdp.Solve(ctx, p)
	var gaveUp bool
	if s.gaveUp, gaveUp = errors.AsType[*sdp.GaveUpError](err); gaveUp {
		return y, nil
	}
	return y, err
}

// blameSolver is what to say in place of advice on the design.
func blameSolver(failure string) string {
	return "That says nothing about the design, because " + failure + ". Try another rate, rescale the plant " +
		"so that its states are of similar size, or check the installation of CSDP."
}
