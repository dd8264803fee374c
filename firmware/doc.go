// Package firmware exchanges settings and logs with the WCB firmware, the GitHub
// repository d3s-trento/wcb.
package firmware
