package main

import (
	"fmt"
	"io"
	"os"
	"strings"

	"keybridge/internal/text"
	"keybridge/transfer"
)

func printReport(r transfer.Report, dryRun bool) {
	printRemarks(os.Stdout, r.KeysLeftOut)
	printRemarks(os.Stdout, r.SitesLeftOut)
	printRemarks(os.Stdout, r.Untied)
	printRemarks(os.Stdout, r.OverLimit)
	verb := "Imported"
	if dryRun {
		verb = "Would import"
	}
	fmt.Printf("%s %s from a file of %s.\n", verb, text.Count(r.Created, "license"), r.Format)
	for _, line := range []struct {
		n     int
		label string
	}{
		{r.Known, "Already here, and left as they are"},
		{r.Unsold, "Unsold stock, left out"},
		{r.Ignored, "Keys of products that the catalog ignores, left out"},
		{r.KeysLeftOut.Count, "Keys left out, for the reasons above"},
		{r.SitesLeftOut.Count, "Sites left out"},
		{r.Untied.Count, "Imported untied, as their order has another license"},
		{r.OverLimit.Count, "With more sites than seats"},
		{r.Ownerless, "Without an address in the file"},
	} {
		if line.n > 0 {
			fmt.Printf("  %s: %d\n", line.label, line.n)
		}
	}
	if len(r.UnknownColumns) > 0 {
		fmt.Printf("These columns were not read: %s.\n", strings.Join(r.UnknownColumns, ", "))
	}
	if r.NoExpiryColumn && r.Created > 0 {
		fmt.Println("The file has no column expires_at, so its licenses are lifetime.")
	}
	if r.NoStatusColumn {
		fmt.Println("Warning: the file has no column status, so a disabled key looks like any other and comes in active, and one sold by hand looks like stock. " +
			"Export with that column before you import, or suspend such keys afterwards.")
	}
	if r.NoUsesColumn && r.Unsold > 0 {
		fmt.Println("Warning: keys left out as stock may be in use, which a file without the column times_activated cannot show. " +
			"keybridge import --from reads the plugin's tables, and brings such keys with their sites.")
	}
	if r.OverLimit.Count > 0 {
		fmt.Println("Sites beyond a limit keep working, but one that is deactivated cannot come back. Staging sites take no seat if their product has free_staging before the import.")
	}
	if len(r.NoItemID) > 0 {
		fmt.Printf("Warning: these products have no edd_item_id in the catalog, so a plugin that sends its item_id will be refused: %s.\n", strings.Join(r.NoItemID, ", "))
	}
	if r.Zone != nil {
		fmt.Printf("Expiries that name no time zone were read in %s.\n", r.Zone)
	}
	if dryRun {
		fmt.Println("This was a dry run, and nothing has changed.")
	}
}

func printRemarks(to io.Writer, remarks transfer.Remarks) {
	for _, remark := range remarks.First {
		_, _ = fmt.Fprintln(to, remark)
	}
	if more := remarks.Count - len(remarks.First); more > 0 {
		_, _ = fmt.Fprintf(to, "… and %d more.\n", more)
	}
}
