package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/firmware"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
)

// Calibration is the view of what was measured in firmware logs.
func Calibration(r *firmware.Calibration) View {
	return newView(r, r.Warnings, func() []string {
		t := table.New("Slot", "Radio-on time", "When quiet", "Loss", "Trials")
		for _, s := range r.Slots {
			t.Add(s.Type, Estimate(human.Milliseconds, s.RadioOnMs), Estimate(human.Milliseconds, s.RadioOnQuietMs),
				Estimate(human.Chance, s.Loss), fmt.Sprint(s.Trials))
		}
		totals := fmt.Sprintf("Measured over %s, with %d missing, %s and %s. %s\nEvent rate: %s",
			human.Count(r.Epochs, "epoch"), r.MissingEpochs, human.Count(r.Restarts, "restart"),
			human.Count(r.GarbledLines, "garbled line"), intervalsNote, Estimate(human.Fraction, r.EventRate))
		return []string{titled(totals, t), loggedSettings(r), titled(
			"The floods that each node missed. The column data counts its readings that the controller missed.\n"+
				"A * marks a node that loses more than the others, beyond chance.", nodeLossesTable(r))}
	})
}

// loggedSettings lists the settings that the logs gave. It only counts those of the slot types.
func loggedSettings(r *firmware.Calibration) string {
	var settings []string
	slotTypes := 0
	for _, s := range r.Settings {
		if !strings.HasPrefix(s.Key, "protocol.slots.") {
			settings = append(settings, s.Key+" "+s.Value)
		} else if strings.HasSuffix(s.Key, ".n") {
			slotTypes++
		}
	}
	if slotTypes > 0 {
		settings = append(settings, "the transmissions, window and payload of "+human.Count(slotTypes, "slot type"))
	}
	if settings == nil {
		return ""
	}
	return "Read from the log: " + strings.Join(settings, ", ") + "."
}

func nodeLossesTable(r *firmware.Calibration) *Table {
	header := []string{"Node", "Hops"}
	for _, s := range r.Slots {
		header = append(header, s.Type)
	}
	t := table.New(header...)
	for _, node := range r.Nodes {
		row := slices.Repeat([]string{"-"}, len(header))
		row[0] = node.ID
		if node.Hops > 0 {
			row[1] = fmt.Sprint(node.Hops)
		}
		for i, loss := range node.Slots {
			if loss.Trials > 0 {
				row[2+i] = fmt.Sprintf("%d/%d", loss.Lost, loss.Trials)
			}
			if loss.StandsOut {
				row[2+i] += " *"
			}
		}
		t.Add(row...)
	}
	return t
}
