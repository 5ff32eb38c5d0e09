package fault

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// Parse reads a fault as String writes it: its kind, then any of sortie, at, sprayed, for and amount,
// as in "link-drop,sortie=2,sprayed=120,for=1m". A time without a unit is in seconds.
func Parse(text string) (Fault, error) {
	parts := strings.Split(text, ",")
	f := Fault{Kind: FaultKind(strings.ToLower(strings.TrimSpace(parts[0])))}
	for _, part := range parts[1:] {
		key, value, _ := strings.Cut(part, "=")
		key, value = strings.TrimSpace(key), strings.TrimSpace(value)
		var err error
		var want string
		switch key {
		case "sortie":
			f.Sortie, err = strconv.Atoi(value)
			want = "a whole number, such as sortie=2"
		case "at":
			f.At, err = parseTime(value)
			want = "a time, such as at=45s"
		case "for":
			f.For, err = parseTime(value)
			want = "a time, such as for=1m"
		case "sprayed":
			f.SprayedM, err = strconv.ParseFloat(strings.TrimSuffix(value, "m"), 64)
			want = "metres, such as sprayed=120"
		case "amount":
			f.Amount, err = strconv.ParseFloat(value, 64)
			want = "a number, such as amount=0.5"
		default:
			return Fault{}, fmt.Errorf("fault %q: unknown key %q: use sortie, at, sprayed, for or amount", text, key)
		}
		if err != nil {
			return Fault{}, fmt.Errorf("fault %q: %s needs %s", text, key, want)
		}
	}
	if _, err := f.check(); err != nil {
		return Fault{}, err
	}
	return f, nil
}

func parseTime(text string) (time.Duration, error) {
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	return time.ParseDuration(text)
}

func (f Fault) String() string {
	text := string(f.Kind)
	if f.Sortie != 0 {
		text += fmt.Sprint(",sortie=", f.Sortie)
	}
	if f.At != 0 {
		text += fmt.Sprint(",at=", f.At)
	}
	if f.SprayedM != 0 {
		text += fmt.Sprint(",sprayed=", f.SprayedM)
	}
	if f.For != 0 {
		text += fmt.Sprint(",for=", f.For)
	}
	if f.Amount != 0 {
		text += fmt.Sprint(",amount=", f.Amount)
	}
	return text
}

func kindNames() string {
	names := make([]string, len(kinds))
	for i, k := range kinds {
		names[i] = string(k.Kind)
	}
	return strings.Join(names, ", ")
}
