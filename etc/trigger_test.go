package etc

import "testing"

func TestARelativeTriggerFiresAtSigmaTimesTheReading(t *testing.T) {
	trigger := Relative(2, 0.2, 0)
	reading := []float64{3, 4} // of length 5, so the limit is an error of 1
	for offset, want := range map[float64]bool{0.99: false, 1.01: true, -1.01: true} {
		if got := trigger.Fires(reading, []float64{3, 4 + offset}); got != want {
			t.Errorf("at an error of %v it fires: %v, want %v", offset, got, want)
		}
	}
}

// With x = (1, 2) and e = (3, −1), eᵀMe = 2·9 − 2·3 + 4 = 16 and xᵀNx = 1 + 2·0.5·2 + 3·4 = 15.
func TestAQuadraticTriggerFiresOnlyAboveTheta(t *testing.T) {
	for theta, want := range map[float64]bool{0.99: true, 1: false} {
		q := Quadratic{matrix(2, 2, 1, 1, 4), matrix(2, 1, 0.5, 0.5, 3), theta}
		if got := q.Fires([]float64{1, 2}, []float64{4, 1}); got != want {
			t.Errorf("with θ = %v it fires: %v, want %v", theta, got, want)
		}
	}
}
