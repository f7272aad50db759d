package cli

import (
	"github.com/alexmap/alexmap/bench/internal/measure"
	"github.com/alexmap/alexmap/bench/internal/plan"
	"github.com/alexmap/alexmap/bench/internal/report"
)

// plot draws the leaves of a map of each case's keys.
func (c *command) plot(entries []plan.Entry) error {
	if err := checkWritable(c.plotFile); err != nil {
		return err
	}
	var picture report.LeafPicture
	for _, entry := range entries {
		if entry.IsStreamed() {
			continue
		}
		entry.Memory = c.memory
		if !c.measures {
			entry.Implementations = []string{measure.Alex}
			entry.Workloads = nil
		}
		if err := entry.CheckMemory(); err != nil {
			return err
		}
		keys, leaves, err := entry.Leaves()
		if err != nil {
			return err
		}
		c.say(picture.Add(entry.Data, keys, leaves))
	}
	if err := picture.Save(c.plotFile); err != nil {
		return err
	}
	c.say("Wrote " + c.plotFile + ".")
	return nil
}
