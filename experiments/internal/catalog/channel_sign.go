package catalog

import (
	"github.com/warmstart/warmstart/algos"
)

var signKind = &Kind{
	Name: "sign", About: "one bit, which loses x's scale",
	defaults: copiesOf[Channel](&sign{}),
}

type sign struct{ part }

func (*sign) String() string { return "signs" }

func (*sign) New(float64) (*algos.Channel, error) { return algos.NewSign(), nil }
