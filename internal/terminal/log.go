package terminal

import (
	"io"
	"sync"
	"sync/atomic"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"sprayd/mission"
)

// Log writes the daemon's notices from a goroutine of its own: a Windows console stops taking output
// while text in it is selected, and that must not stop the supervisor.
type Log struct {
	out     atomic.Pointer[io.Writer]
	notices chan mission.Notice
	dropped atomic.Int64
	closing sync.Once
	done    chan struct{}
}

// NewLog starts a log, as readable lines or as JSON.
func NewLog(out io.Writer, asJSON bool) *Log {
	l := &Log{notices: make(chan mission.Notice, 1024), done: make(chan struct{})}
	l.out.Store(&out)
	format := zap.NewProductionEncoderConfig()
	format.EncodeTime = zapcore.ISO8601TimeEncoder
	encoder := zapcore.NewJSONEncoder(format)
	if !asJSON {
		format.EncodeTime = zapcore.TimeEncoderOfLayout("15:04:05")
		format.EncodeLevel, format.ConsoleSeparator = paddedLevel, " "
		encoder = zapcore.NewConsoleEncoder(format)
	}
	go l.drain(zap.New(zapcore.NewCore(encoder, zapcore.AddSync(l), zapcore.InfoLevel)))
	return l
}

func paddedLevel(level zapcore.Level, out zapcore.PrimitiveArrayEncoder) {
	names := map[zapcore.Level]string{
		zapcore.InfoLevel: "     ", zapcore.WarnLevel: "warn ", zapcore.ErrorLevel: "ALARM",
	}
	out.AppendString(names[level])
}

func (l *Log) drain(logger *zap.Logger) {
	defer close(l.done)
	levels := map[mission.Level]zapcore.Level{
		mission.Info: zapcore.InfoLevel, mission.Warning: zapcore.WarnLevel, mission.Alarm: zapcore.ErrorLevel,
	}
	for notice := range l.notices {
		if n := l.dropped.Swap(0); n > 0 {
			logger.Warn("The log could not keep up.", zap.Int64("dropped", n))
		}
		logger.Log(levels[notice.Level], Plain(notice.Text))
	}
}

func (l *Log) Write(line []byte) (int, error) { return (*l.out.Load()).Write(line) }

// Notice logs without waiting. It must not be called after Close.
func (l *Log) Notice(notice mission.Notice) {
	select {
	case l.notices <- notice:
	default:
		l.dropped.Add(1)
	}
}

// Close writes what is waiting. It may be called again.
func (l *Log) Close() {
	l.closing.Do(func() { close(l.notices) })
	<-l.done
}
