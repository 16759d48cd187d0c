package catalog

import (
	"github.com/warmstart/warmstart/algos"
)

type sign struct{ part }

func (*sign) String() string { return "signs" }

func (*sign) New(float64) (*algos.Channel, error) { return algos.NewSign(), nil }
