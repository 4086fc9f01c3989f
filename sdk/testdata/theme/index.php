<?php

echo $GLOBALS['acme_gallery_license']->is_licensed() ? 'A licensed gallery.' : 'This gallery needs a license.';
