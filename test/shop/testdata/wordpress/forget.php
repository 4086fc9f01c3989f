<?php

// Makes the browser a fresh visitor, and leaves its cache, which keeps the next pages fast.

header('Clear-Site-Data: "cookies", "storage"');
echo 'Forgotten.';
