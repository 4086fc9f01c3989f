<?php

// Runs before every script. WordPress would otherwise follow the links, and take the shared folder for its own.

define('ABSPATH', __DIR__ . '/');
