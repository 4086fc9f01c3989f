package main

import (
	"fmt"
	"io"
	"os"
	"strings"

	"keybridge/config"
	"keybridge/internal/text"
	"keybridge/transfer"
)

func printReport(r transfer.Report, dryRun bool) {
	printRemarks(os.Stdout, r.KeysLeftOut)
	printRemarks(os.Stdout, r.SitesLeftOut)
	printRemarks(os.Stdout, r.Untied)
	printRemarks(os.Stdout, r.OverLimit)
	printRemarks(os.Stdout, r.Noted)
	printRemarks(os.Stdout, r.Deleted)
	from, withoutAddress := "a file of "+r.Format, "Without an address in the file"
	if r.Protocol != "" {
		from, withoutAddress = "the tables of "+r.Format, "Without an address"
	}
	verb := "Imported"
	if dryRun {
		verb = "Would import"
	}
	fmt.Printf("%s %s from %s.\n", verb, text.Count(r.Created, "license"), from)
	for _, line := range []struct {
		n     int
		label string
	}{
		{r.Changed, "Already here, and brought up to date"},
		{r.LostSites, "Of those, with sites that were deactivated there"},
		{r.Deleted.Count, "Gone from the tables, and suspended"},
		{r.Known, "Already here, and left as they are"},
		{r.Unsold, "Unsold stock, left out"},
		{r.Ignored, "Keys of products that the catalog ignores, left out"},
		{r.KeysLeftOut.Count, "Keys left out, for the reasons above"},
		{r.SitesLeftOut.Count, "Sites left out"},
		{r.Untied.Count, "Imported untied, as their order has another license"},
		{r.OverLimit.Count, "With more sites than seats"},
		{r.Ownerless, withoutAddress},
		{r.UnnamedSites, "Activations that the plugin only counted, which take no seat"},
		{r.Credentials, "Credentials that open the clients' routes"},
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
		fmt.Println("Sites beyond a limit keep working, but one that is released cannot come back. Staging sites take no seat if their product has free_staging before the import.")
	}
	if len(r.NoItemID) > 0 {
		fmt.Printf("Warning: these products have no edd_item_id in the catalog, so a plugin that sends its item_id will be refused: %s.\n", strings.Join(r.NoItemID, ", "))
	}
	if r.Zone != nil {
		fmt.Printf("Expiries that name no time zone were read in %s.\n", r.Zone)
	}
	printTablesReport(r.TablesReport)
	if dryRun {
		fmt.Println("This was a dry run, and nothing has changed.")
	}
}

func printTablesReport(r transfer.TablesReport) {
	if len(r.UnreadTables) > 0 {
		fmt.Printf("Warning: %s cannot be read, so some owners and their details are missing. Grant SELECT on the shop's database, and run this again.\n", strings.Join(r.UnreadTables, ", "))
	}
	if r.GuessedTerms > 0 {
		fmt.Printf("Warning: the subscriptions of %s cannot be read, or are active and overdue. Their expiries are guesses, so run keybridge sync --all after the switch.\n", text.Count(r.GuessedTerms, "license"))
	}
	if r.Vanished > 0 {
		fmt.Printf("Warning: the tables have lost %s since the last import. That is most of them, so none is suspended.\n", text.Count(r.Vanished, "key"))
	}
	if r.LacksTokens {
		fmt.Println("Warning: the tables have lost most activations since the last import. Their sites keep their seats.")
	}
	if r.Revoked > 0 {
		fmt.Printf("Warning: the tables have lost %s since the last import. Plugins that ship one are refused.\n", text.Count(r.Revoked, "credential"))
	}
	if r.Protocol == config.LMFWC22 {
		fmt.Println("There is no table of activations, so clients are refused as version 2.2 did.")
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
