package explain

import (
	"fmt"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/stability"
)

// Certificate is the view of a proof of stability, or of the reason why there is none.
func Certificate(c *stability.Certificate) View {
	v := newView(c, nil, func() []string { return []string{c.Statement} })
	if !c.Certified {
		v.FailedCheck = "no certificate of stability was found"
	}
	return v
}

// Triggers is the view of designed triggers.
func Triggers(d *stability.DesignResult) View {
	if !d.Found {
		v := newView(d, nil, func() []string { return []string{d.Summary} })
		v.FailedCheck = "no certified triggers were found"
		return v
	}
	return newView(d, nil, func() []string {
		t := table.New("Sensor", "States", "M", "N", "θ")
		for i, trigger := range d.Triggers {
			t.Add(fmt.Sprint(i+1), fmt.Sprint(trigger.States), fmt.Sprintf("%.4g", trigger.M),
				fmt.Sprintf("%.4g", trigger.N), human.Number(trigger.Theta))
		}
		return []string{d.Summary, t.Text()}
	})
}
