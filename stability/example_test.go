package stability_test

import (
	"context"
	"fmt"
	"log"

	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/stability"
)

// This example checks that the paper's triggers give the five pools a decay rate of 0.006 per minute.
// It needs the program csdp.
func ExampleCertify() {
	s, err := scenario.Load("hall")
	if err != nil {
		log.Fatal(err)
	}
	certificate, err := stability.Certify(context.Background(), s, stability.CertifyOptions{Decay: 0.006})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("certified:", certificate.Certified)
	fmt.Println(certificate.Statement)
}

// This example designs new triggers for the five pools, with a control error at most 1 % above that of
// periodic control. It needs the program csdp.
func ExampleDesign() {
	s, err := scenario.Load("hall")
	if err != nil {
		log.Fatal(err)
	}
	result, err := stability.Design(context.Background(), s, stability.DesignOptions{Decay: 0.006, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Summary)
	if result.Found {
		for i, trigger := range result.Triggers {
			fmt.Printf("sensor %d: M = %v, N = %v, θ = %v\n", i+1, trigger.M, trigger.N, trigger.Theta)
		}
	}
}
