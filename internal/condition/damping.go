package condition

// Damping returns how many of the last estimates message passing should combine
// on a user's matrix, where 1 is no damping. Damping keeps a run stable where A
// is less than random. It needs a denoiser with an exact divergence, since with
// an estimated α it seeks out the estimates whose v_q is too low. It is not used
// through a channel.
func Damping(exactDivergence, channel bool) int {
	if exactDivergence && !channel {
		return 3
	}
	return 1
}
