// Package campaign has only tests. They fly sprayd's engine against the simulator and its radio, on virtual time, under
// the eye of the judge: thousands of jobs drawn from seeds, and scenarios that each tell one story.
package campaign
