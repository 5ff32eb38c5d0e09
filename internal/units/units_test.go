package units

import "testing"

func TestFormat(t *testing.T) {
	us, metric := For("us"), For("metric")
	for _, c := range []struct{ got, want string }{
		{us.Area.Format(10000), "2.47 ac"},
		{us.Volume.Format(40), "10.57 gal"},
		{us.Length.Format(100), "328 ft"},
		{us.Speed.Format(5), "11.2 mph"},
		{us.Rate.Format(93.54), "10.00 gal/ac"},
		{metric.Area.Format(16000), "1.60 ha"},
		{metric.Volume.Format(metric.Volume.Up(7.61)), "7.7 L"},
		{metric.Volume.Format(metric.Volume.Up(12.0000001)), "12.0 L"},
		{metric.Volume.Format(metric.Volume.Up(0)), "0.0 L"},
	} {
		if c.got != c.want {
			t.Errorf("got %s, want %s", c.got, c.want)
		}
	}
}
