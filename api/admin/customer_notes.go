package admin

import (
	"net/http"
	"strconv"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/internal/clock"
	"keybridge/models"
)

type note struct {
	ID        int64     `json:"id"`
	Author    string    `json:"author"`
	Text      string    `json:"text"`
	WrittenAt time.Time `json:"written_at"`
}

func noteOf(n models.CustomerNote) note {
	return note{ID: n.ID, Author: n.Author, Text: n.Text, WrittenAt: clock.Normal(n.WrittenAt)}
}

func (a API) addNote(c *gin.Context) error {
	id, err := edge.PathID(c, "customer")
	if err != nil {
		return err
	}
	var request struct {
		Text string `json:"text"`
	}
	if err := bind(c, &request); err != nil {
		return err
	}
	added, err := a.Licenses.AddNote(c.Request.Context(), causeOf(c), id, request.Text)
	if err != nil {
		return err
	}
	c.JSON(http.StatusCreated, noteOf(added))
	return nil
}

func (a API) removeNote(c *gin.Context) error {
	found, err := a.customer(c)
	if err != nil {
		return err
	}
	noteID, _ := strconv.ParseInt(c.Param("note"), 10, 64) // what is no number is the id of no note
	removed, err := a.Licenses.RemoveNote(c.Request.Context(), found.Person, noteID)
	if err != nil {
		return err
	}
	c.JSON(http.StatusOK, noteOf(removed))
	return nil
}
